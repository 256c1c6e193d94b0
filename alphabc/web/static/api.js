// Requests to the server.

// The token comes in the address's fragment, which browsers never send.
const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}

const asLists = (_key, value) => (value instanceof Float64Array ? Array.from(value) : value);

/** A Blob is sent as it is, and any other `content` as JSON. */
export async function request(method, path, content) {
  const isBinary = content instanceof Blob;
  const body = isBinary ? content : JSON.stringify(content, asLists);
  const headers = { "Content-Type": isBinary ? "application/octet-stream" : "application/json" };
  if (sessionStorage.getItem("token")) headers.Authorization = `Bearer ${sessionStorage.getItem("token")}`;
  const response = await fetch(`api/${path}`, { method, headers, body }).catch(() => {
    throw new Error("The server does not answer. Is alphabc serve still running?");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `The server failed (${response.status}).`);
}

export const json = async (...parts) => (await request(...parts)).json();

/** A list from JSON, whose gaps are null, as an array whose gaps are NaN. */
export const floats = (list) => list && Float64Array.from(list, (value) => value ?? Number.NaN);

/** An answer that web/answers.py has packed: JSON, whose arrays follow it in binary. */
export async function unpacked(response) {
  const buffer = await response.arrayBuffer();
  const length = Number(new DataView(buffer).getBigUint64(0, true));
  const numbers = new Float64Array(buffer, 8 + length);
  const text = new TextDecoder().decode(new Uint8Array(buffer, 8, length));
  return JSON.parse(text, (_key, value) => (value?.span ? numbers.subarray(...value.span) : value));
}

export function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${blob.name}: cannot be read`));
    reader.readAsDataURL(blob);
  });
}
