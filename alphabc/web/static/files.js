// Opening and closing files.
import { base64, json, release, upload } from "./api.js";
import { counted } from "./dom.js";
import { isForFile, isPattern, readingOf, setting, withoutExceptions, withSetting } from "./recipe.js";
import { hasUnsavedEdits, recipe, selectedFile, state } from "./state.js";
import { sayBusy, tell } from "./status.js";
import { edit, update } from "./update.js";

/** The settings that are places on an x axis, and mean nothing on another. */
const PLACED = ["mask", "anchors", "x_range", "windows", "blank", "track"];
const MOST_AT_ONCE = 4;

/** It cannot be guessed, as whoever knows it can ask the server for the file's traces. */
export const newId = () => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, "0")).join("");

/** Files from different folders may have one name. Their titles tell them apart on the page. */
export function withFiles(added) {
  const taken = new Set(state.work.files.map(({ title }) => title));
  const titled = added.map((file) => {
    let title = file.name;
    for (let copy = 2; taken.has(title); copy++) title = `${file.name} (${copy})`;
    taken.add(title);
    return { ...file, title };
  });
  return [...state.work.files, ...titled];
}

async function uploaded(chosen) {
  if (chosen.size > state.info.most_request_bytes) throw new Error("too large for the page; use the alphabc command");
  // A copy, so that the work can be finished even if the file changes on disk.
  const content = await chosen.arrayBuffer().catch(() => {
    throw new Error("cannot be read; if it is a folder, choose the files in it");
  });
  const file = { id: newId(), name: chosen.name.slice(-255), blob: new Blob([content]) };
  return { ...file, ...(await upload(file)) };
}

export async function openFiles(chosen) {
  const [problems, fresh] = [[], []];
  const known = new Map(state.work.files.map((file) => [file.sha256 + file.name, file]));
  let room = state.info.most_open_bytes - state.work.files.reduce((sum, { blob }) => sum + (blob?.size ?? 0), 0);
  let again = null;
  for (let first = 0; first < chosen.length; first += MOST_AT_ONCE) {
    if (first) sayBusy(`Reading file ${first} of ${chosen.length}`);
    const some = chosen.slice(first, first + MOST_AT_ONCE);
    const results = await Promise.allSettled(some.map((each) => {
      if (each.size > room) return Promise.reject(new Error("the page can hold no more; close some files, or use the alphabc command"));
      room -= each.size;
      return uploaded(each);
    }));
    for (const [place, { value: file, reason }] of results.entries()) {
      if (reason) problems.push(`${some[place].name}: ${reason.message}`);
      else if (known.has(file.sha256 + file.name)) again = known.get(file.sha256 + file.name);
      else fresh.push(known.set(file.sha256 + file.name, file).get(file.sha256 + file.name));
    }
  }
  if (fresh.length) edit(`open ${counted(fresh.length, "file")}`, { files: withFiles(fresh) });
  if (fresh[0] ?? again) state.selected = { file: (fresh[0] ?? again).id, number: 0 };
  tell([...problems, again && `${again.title} is open already.`], problems.length ? "problem" : "remark");
  await update();
}

/** It is read like the selected file, if it can be. */
export async function openBlank(blob) {
  const like = selectedFile() && !selectedFile().label ? selectedFile() : {};
  const { x_range: _, ...reading } = readingOf(recipe(), like);
  const { blank, cautions } = await json("POST", "blank", { name: blob.name.slice(-255), content: await base64(blob), reading });
  edit("choose a blank", { recipe: withSetting(recipe(), "blank", blank) });
  tell(cautions, "warning");
  await update();
}

/** What was placed on the closed files' axis must not meet the next file, unless a loaded recipe asks for it. */
function withoutPlaces(from) {
  const unplaced = PLACED.reduce((each, name) => withSetting(each, name, setting(state.loaded, name)), from);
  return withoutExceptions(unplaced, (rule) => isPattern(rule) && !state.loaded.exceptions.includes(rule));
}

/** A file's edits go with it, unless a saved or loaded recipe holds them. Closing can be undone, so nothing is asked. */
export function closeFiles(closed) {
  const files = state.work.files.filter((file) => !closed.includes(file));
  const hadUnsaved = hasUnsavedEdits();
  const isOrphan = (rule) => closed.some((file) => isForFile(rule, file)) && !files.some((file) => isForFile(rule, file));
  let left = withoutExceptions(recipe(), (rule) => !isPattern(rule) && isOrphan(rule) && !state.kept.includes(JSON.stringify(rule)));
  if (closed.some(({ label }) => !label) && files.every(({ label }) => label)) left = withoutPlaces(left);
  const count = ({ exceptions, fitting }) => exceptions.length + fitting.mask.length + fitting.anchors.length;
  const losesEdits = hadUnsaved && count(left) < count(recipe());
  const what = closed.length === 1 ? closed[0].title : counted(closed.length, "file");
  const selected = selectedFile();
  const next = [...state.work.files.slice(state.work.files.indexOf(selected)), ...files.toReversed()].find((file) => files.includes(file));
  edit(`close ${what}`, { files, recipe: left });
  if (next && closed.includes(selected)) state.selected = { file: next.id, number: 0 };
  if (losesEdits) tell(`Closed ${what}, with edits that are in no saved recipe. Undo brings them back.`, "warning");
  release(closed);
  update();
}
