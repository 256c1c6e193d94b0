// Requests to the server, and the page's busy and error states.

export const $ = (selector) => document.querySelector(selector);
export const all = (selector) => [...document.querySelectorAll(selector)];

/** An element. Text goes in as text, so names from files can never become markup. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The token comes in the address's fragment, which browsers never send.
const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}

export async function request(method, path, body) {
  const headers = { "Content-Type": "application/json" };
  if (sessionStorage.getItem("token")) headers.Authorization = `Bearer ${sessionStorage.getItem("token")}`;
  const response = await fetch(`api/${path}`, { method, headers, body: body && JSON.stringify(body) }).catch(() => {
    throw new Error("The server does not answer. Is alphabc serve still running?");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `The server failed (${response.status}).`);
}

export const json = async (...parts) => (await request(...parts)).json();

export function tell(text, caution = false) {
  Object.assign($("#message"), { hidden: !text, className: caution ? "caution" : "" });
  $("#message span").textContent = text;
}

let running = 0;

/** Run an action with the busy sign up, and show its error if it fails. */
export async function busy(words, action) {
  running += 1;
  Object.assign($("#busy"), { hidden: false, textContent: `${words}\u2026` });
  try {
    return await action();
  } catch (problem) {
    tell(problem.message);
  } finally {
    running -= 1;
    $("#busy").hidden = running === 0;
  }
}

export function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${blob.name}: cannot be read`));
    reader.readAsDataURL(blob);
  });
}
