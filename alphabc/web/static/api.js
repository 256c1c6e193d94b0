// Requests to the server.
import { dataFiles, recipe, state } from "./state.js";

// The token comes in the address's fragment, which browsers never send.
const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}

/** The server was not reached. Unlike a refusal, this is no answer, and the request is worth making again. */
export class Unreachable extends Error {}

function unreachable() {
  state.offline = true;
  document.dispatchEvent(new Event("server-lost"));
  throw new Unreachable("The server did not answer, so this was not done.");
}

const asLists = (_key, value) => (value instanceof Float64Array ? Array.from(value) : value);
const GATEWAY_FAULTS = [502, 503, 504];

/** A Blob is sent as it is, and any other `content` as JSON. The answer has the `headers`, and its body as a `buffer`. */
export async function request(method, path, content) {
  const isBinary = content instanceof Blob;
  const body = isBinary ? content : JSON.stringify(content, asLists);
  const headers = { "Content-Type": isBinary ? "application/octet-stream" : "application/json" };
  if (sessionStorage.getItem("token")) headers.Authorization = `Bearer ${sessionStorage.getItem("token")}`;
  const response = await fetch(`api/${path}`, { method, headers, body }).catch(unreachable);
  const buffer = await response.arrayBuffer().catch(unreachable);
  if (GATEWAY_FAULTS.includes(response.status)) unreachable();
  if (response.ok) return { headers: response.headers, buffer };
  const problem = await new Response(buffer).json().catch(() => ({}));
  throw Object.assign(new Error(problem.detail ?? `The server failed (${response.status}).`), { missing: problem.missing });
}

/** JSON, or what web/answers.py has packed: JSON whose arrays follow it in binary. */
function decoded({ headers, buffer }) {
  if (headers.get("Content-Type") === "application/json") return JSON.parse(new TextDecoder().decode(buffer));
  const length = Number(new DataView(buffer).getBigUint64(0, true));
  const numbers = new Float64Array(buffer, 8 + length);
  const text = new TextDecoder().decode(new Uint8Array(buffer, 8, length));
  return JSON.parse(text, (_key, value) => (Array.isArray(value?.span) ? numbers.subarray(...value.span) : value));
}

export const json = async (...parts) => decoded(await request(...parts));

/** The server holds the file in memory for a while. The answer has its `sha256`. */
export const upload = ({ id, blob }) => json("PUT", `page/files/${id}`, blob);

/** Let the server forget some files, even while the page is being left. */
export const release = (files) => navigator.sendBeacon("api/page/close", new Blob([JSON.stringify(files.map(({ id }) => id))], { type: "application/json" }));

/** A request about some `files` under the recipe. Files that the server no longer holds are sent again. */
export async function requestAbout(route, files, more = {}) {
  const asked = { recipe: recipe(), ...more };
  const sent = files.length && asked.recipe.fitting.series ? dataFiles() : files; // a series is learned from all
  Object.assign(asked, { files: sent.map(({ id, name }) => ({ id, name })), about: files.map(({ id }) => id) });
  try {
    return await request("POST", `page/${route}`, asked);
  } catch (problem) {
    if (!problem.missing) throw problem;
    for (const file of sent) if (problem.missing.includes(file.id)) await upload(file);
    return request("POST", `page/${route}`, asked);
  }
}

export const askAbout = async (...parts) => decoded(await requestAbout(...parts));

/** A list from JSON, whose gaps are null, as an array whose gaps are NaN. */
export const floats = (list) => list && Float64Array.from(list, (value) => value ?? Number.NaN);

export function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${blob.name}: cannot be read`));
    reader.readAsDataURL(blob);
  });
}
