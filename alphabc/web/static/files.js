// Opening and closing files, and labels as files of one trace.
import { base64, floats, json } from "./api.js";
import { alike, blankChoice, equal, PLACED, usualChoices, usualReading } from "./choices.js";
import { drawControls } from "./controls.js";
import { $ } from "./dom.js";
import { drawList, listedTraces } from "./list.js";
import { filesUnder, hasUnsavedSharedMarks, hasUnsavedWork, labelKey, newId, shownChoices, state } from "./state.js";
import { tell } from "./status.js";
import { select, update } from "./update.js";

/** Base64 makes four bytes of three, and the request holds a little more than the file. */
const FILE_SHARE = 0.74;

/** Files from different folders may have one name. */
function unusedName(name) {
  const taken = new Set(state.files.map((file) => file.name));
  let candidate = name;
  for (let copy = 2; taken.has(candidate); copy++) candidate = name.replace(/(\.[^.]*)?$/, ` (${copy})$1`);
  return candidate;
}

function add(blob, name, reading, choices) {
  const file = { id: newId(), blob, name: unusedName(name), reading, choices, traces: [], found: null };
  state.files.push(file);
  return file;
}

export async function openFiles(chosen, reading = state.reading) {
  const problems = [];
  const blobs = [];
  for (const blob of chosen) {
    if (blob.size > FILE_SHARE * state.info.most_request_bytes) {
      problems.push(`${blob.name}: too large for the page; use the command line`);
      continue;
    }
    // A copy, so that the work can be finished even if the file changes on disk.
    try {
      blobs.push(new File([await blob.arrayBuffer()], blob.name));
    } catch {
      problems.push(`${blob.name}: cannot be read; if it is a folder, choose the files in it`);
    }
  }
  tell(problems.join("\n"));
  Object.assign(state, { refused: [], previewing: null, seenDoubts: new Set() });
  const isRecipes = reading === state.recipe?.reading;
  const added = blobs.map((blob) => add(blob, blob.name, isRecipes ? reading : structuredClone(reading), state.common));
  await update();
  // Options that settle one file would misread the next in silence, so they end with the opening that they served.
  if (reading === state.reading && !isRecipes && added.length && added.every((file) => file.found)) {
    state.reading = usualReading();
    drawControls();
  }
}

/** It is read like the selected file, unless reading options are set for it. */
export async function openBlank(blob) {
  const choices = shownChoices();
  const likeFile = state.current && !state.current.file.stored && alike(state.reading, usualReading());
  const file = { name: blob.name.slice(-255), content: await base64(blob), reading: likeFile ? state.current.file.reading : state.reading };
  const { blank, cautions } = await json("POST", "blank", file);
  choices.blank = blankChoice(blank);
  tell(cautions.join("\n"), true);
  await update();
}

/** A label is fitted under choices of its own, which reach no other file. */
export async function openLabel(id, label) {
  const open = state.files.find((file) => file.stored && file.traces[0]?.label?.id === id);
  if (open) return select(open.traces[0]);
  const fitter = [...$("#fitter").options].find((option) => option.text === label.model?.name)?.value;
  const choices = { ...usualChoices(), polarity: label.polarity, kind: label.kind, humps: label.humps, ...(fitter && { fitter }) };
  const table = ["x,y", ...label.x.map((x, i) => `${x},${label.y[i] ?? "NaN"}`)].join("\n");
  const reading = { ...usualReading(), x_column: "x", separator: "comma", decimal: ".", orientation: "columns" };
  const file = add(new Blob([table]), `${label.name} (label)`, reading, choices);
  // An imported baseline cannot be made again from marks, so saving never replaces its label.
  const imported = label.verdict === "imported";
  file.stored = { name: imported ? "imported baseline" : "saved baseline", baseline: floats(label.baseline) };
  Object.assign(file, { sentAs: "label.csv", x_label: label.x_label });
  await update();
  const [trace] = file.traces;
  if (!trace) return;
  trace.marks = label.marks;
  trace.label = { id, name: label.name, imported, key: labelKey(trace), marks: JSON.stringify(label.marks) };
  await update();
}

/** What was placed on the closed files' axis must not meet the next file, unless a recipe asks for it. */
function forgetPlaces() {
  for (const name of PLACED) {
    if (!equal(state.common[name], state.recipe?.choices[name])) state.common[name] = usualChoices()[name];
  }
}

export function closeFiles(files) {
  const what = files.length === 1 ? files[0].name : "all files";
  const sharing = filesUnder(state.common);
  const areLast = sharing.length > 0 && sharing.every((file) => files.includes(file));
  const losesWork = files.some((file) => file.traces.some(hasUnsavedWork)) || (areLast && hasUnsavedSharedMarks());
  if (losesWork && !confirm(`Close ${what}? Unsaved marks will be lost.`)) return;
  if (areLast) forgetPlaces();
  const place = listedTraces().findIndex(({ file }) => files.includes(file));
  state.files = state.files.filter((file) => !files.includes(file));
  Object.assign(state, { overlay: null, peaks: null, image: null });
  drawList();
  if (files.includes(state.current.file)) state.current = listedTraces()[place] ?? listedTraces().at(-1) ?? null;
  update();
}
