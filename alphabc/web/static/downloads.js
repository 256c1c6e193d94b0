// Results and recipes as files.
import { base64, json, request } from "./api.js";
import { alike, blankChoice, fitSettings, peakSettings, usualReading } from "./choices.js";
import { loadMethods } from "./controls.js";
import { $, counted, saveAs } from "./dom.js";
import { filesUnder, hasUnsavedSharedMarks, hasUnsavedWork, isFixed, limitsInRange, marksInRange, sharedMarks, shownChoices, state } from "./state.js";
import { tell } from "./status.js";
import { upload } from "./survey.js";
import { update } from "./update.js";

const byNumber = (traces, value) => Object.fromEntries(traces.map((trace) => [trace.number, value(trace)]));

/** Of all the files that share the settings shown: a reopened label is downloaded on its own. */
export async function download(what) {
  await update();
  const choices = shownChoices();
  const chosen = filesUnder(choices);
  const files = await Promise.all(chosen.map(async (file) => ({
    ...(await upload(file)),
    fixes: byNumber(file.traces.filter(isFixed), marksInRange),
    limits: byNumber(file.traces.filter(({ limits }) => limits), limitsInRange),
  })));
  const response = await request("POST", "download", {
    files, what, settings: fitSettings(choices), peaks: peakSettings(choices),
    format: $("#format").value, combine: $("#combine").checked, keep_dialect: $("#dialect").checked,
  });
  saveAs(await response.blob(), decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]));
  const cautions = JSON.parse(decodeURIComponent(response.headers.get("AlphaBC-Cautions") ?? "[]"));
  if (cautions.length) tell(cautions.join("\n"), true);
  if (what === "peaks" && !choices.windows.length) {
    for (const trace of chosen.flatMap((file) => file.traces)) trace.downloadedLimits = JSON.stringify(trace.limits);
  }
}

export async function saveRecipe() {
  const choices = shownChoices();
  const fromFile = state.current && choices === state.common;
  const reading = { ...(fromFile ? state.current.file.reading : state.reading), x_range: choices.x_range };
  const response = await request("POST", "recipe/write", { settings: fitSettings(choices), peaks: peakSettings(choices), reading });
  saveAs(await response.blob(), "recipe.json");
  if (choices === state.common) state.recordedMarks = sharedMarks(choices);
  const edited = filesUnder(choices).flatMap((file) => file.traces).filter((trace) => isFixed(trace) || trace.limits);
  const left = `The recipe holds what applies to all traces, and not what was set by hand on ${counted(edited.length, "trace")}.`;
  const others = fromFile ? filesUnder(choices).filter((file) => !alike(file.reading, reading)) : [];
  const unlike = `The recipe has the selected file's reading, and not that of ${counted(others.length, "other file")}.`;
  tell([edited.length && left, others.length && unlike].filter(Boolean).join("\n"), true);
}

/** It sets every choice, for the files that are open and for those opened next. */
export async function loadRecipe(blob) {
  if (hasUnsavedSharedMarks() && !confirm("Load the recipe? It replaces the marks that were applied to all traces.")) return;
  const { settings, peaks, reading: { x_range, ...reading }, cautions } = await json("POST", "recipe/read", { name: blob.name, content: await base64(blob) });
  const reread = filesUnder(state.common).filter((file) => !alike(file.reading, reading));
  const question = "Load the recipe? It reads the open files in another way, so unsaved marks may be lost.";
  if (reread.some((file) => file.traces.some(hasUnsavedWork)) && !confirm(question)) return;
  const { method, model, ...rest } = settings;
  if (method !== "neural") await loadMethods();
  const fitter = method === "neural" ? `model:${model ?? "standard"}` : `method:${method}`;
  Object.assign(state.common, rest, peaks, { fitter, x_range, blank: blankChoice(rest.blank) });
  for (const file of filesUnder(state.common)) file.reading = reading;
  // A recipe's own reading options stay in the controls, and changing them there reads its files again.
  state.reading = alike(reading, usualReading()) ? usualReading() : reading;
  state.recipe = { choices: structuredClone(state.common), reading };
  state.recordedMarks = sharedMarks(state.common);
  tell(cautions.join("\n"), true);
  await update();
}
