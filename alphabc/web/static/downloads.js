// Results and recipes as files.
import { base64, json, requestAbout } from "./api.js";
import { loadMethods } from "./controls.js";
import { $, counted, saveAs } from "./dom.js";
import { equal, isForFile, isPattern, sameTarget, withSharedReading } from "./recipe.js";
import { dataFiles, noteKept, recipe, state } from "./state.js";
import { tell } from "./status.js";
import { edit, update } from "./update.js";

async function save(files, asked) {
  const { headers, buffer } = await requestAbout("download", files, asked);
  saveAs(new Blob([buffer]), decodeURIComponent(headers.get("Content-Disposition").split("''")[1]));
  return JSON.parse(decodeURIComponent(headers.get("AlphaBC-Cautions") ?? "[]"));
}

export async function download(what) {
  await update();
  tell(await save(dataFiles(), { what, format: $("#format").value, combine: $("#combine").checked, keep_dialect: $("#dialect").checked }), "warning");
}

export async function saveRecipe() {
  await update();
  const saved = withSharedReading(recipe(), dataFiles());
  await save([], { what: "recipe", recipe: saved });
  noteKept();
  if (!equal(saved.exceptions, recipe().exceptions)) tell("The recipe will read every file the way that you chose for the open ones.", "remark");
}

/** It replaces the shared settings. What was done to single open files stays, unless the recipe has its own word on them. */
export async function loadRecipe(blob) {
  const { recipe: loaded, warnings } = await json("POST", "page/recipe", { name: blob.name.slice(-255), content: await base64(blob) });
  if (loaded.fitting.method !== "neural") await loadMethods();
  const own = recipe().exceptions.filter((rule) => !isPattern(rule) && dataFiles().some((file) => isForFile(rule, file)));
  const hasWord = (rule) => loaded.exceptions.some((other) => sameTarget(rule, other));
  const kept = own.filter((rule) => !hasWord(rule));
  // A file that was hard to read must not fall back to the wrong numbers.
  const withReading = (rule) => {
    const reading = own.find((other) => sameTarget(rule, other))?.reading;
    return reading && !rule.reading ? { ...rule, reading } : rule;
  };
  const exceptions = [...loaded.exceptions.map(withReading), ...kept];
  const replaced = recipe().exceptions.filter((rule) => (isPattern(rule) || hasWord(rule)) && !exceptions.some((other) => equal(rule, other)));
  const lostMarks = ["mask", "anchors"].some((kind) => recipe().fitting[kind].length && !equal(recipe().fitting[kind], loaded.fitting[kind]));
  state.loaded = loaded;
  edit("load a recipe", { recipe: { ...loaded, exceptions } });
  noteKept(loaded);
  tell([
    ...warnings,
    kept.length && `Kept ${counted(kept.length, "edit")} of single files and traces. They are listed under More.`,
    (replaced.length || lostMarks) && "The recipe replaced some of your marks or edits. Undo brings them back.",
  ], "warning");
  await update();
}
