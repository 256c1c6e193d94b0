// Labels: their list, saving the selected trace as one, and reopening one.
import { freshAnswerTo, labelOf, shown } from "./answers.js";
import { json, request, requestAbout } from "./api.js";
import { hasBaselineOf } from "./chart.js";
import { $, breakable, counted, element, fill } from "./dom.js";
import { newId, withFiles } from "./files.js";
import { labelMarksOf } from "./marks.js";
import { equal } from "./recipe.js";
import { recipe, state } from "./state.js";
import { tell } from "./status.js";
import { act, edit, select, update } from "./update.js";

/** About so many labels teach a model. */
const ENOUGH = 10;

/** The labels whose making this page has seen, and which it may therefore replace without asking. */
const madeHere = new Map();

const savedMarks = new WeakSet();

export const mayTeach = () => !state.info.needs_token || Boolean(sessionStorage.getItem("token"));

export async function listLabels() {
  const { labels, problems } = await json("GET", "labels");
  state.labels = labels;
  if (problems.length && state.panel === "teaching") tell(problems, "warning");
  await update();
}

async function reopen({ id, trace_key }) {
  const open = state.work.files.find((file) => file.labelId === id || (file.label && madeHere.get(id) === `${file.id}/0`));
  if (open) return select({ file: open });
  const label = await json("GET", `labels/${id}`);
  const { peak: mask, ...others } = label.marks;
  const file = { id: newId(), name: `${label.name} (label)`, label, labelId: id, traceKey: trace_key };
  madeHere.set(id, `${file.id}/0`);
  edit("open a label", { files: withFiles([file]), labelMarks: { ...state.work.labelMarks, [`${file.id}/0`]: { mask, ...others } } });
  await select({ file });
}

async function remove({ id, name }) {
  if (!confirm(`Delete the label of ${name}? This cannot be undone.`)) return;
  await request("DELETE", `labels/${id}`);
  await listLabels();
}

/** Whether the trace's label says what the page shows. */
function isSaved(trace) {
  const label = freshAnswerTo("label");
  return Boolean(label?.baseline) && hasBaselineOf(trace, label) && equal(label.marks.wrong, labelMarksOf(trace).wrong ?? []);
}

export async function saveLabel() {
  await update();
  const trace = shown();
  if (!trace?.fit || isSaved(trace)) return;
  const earlier = labelOf(trace);
  const question = `This trace already has a label (${earlier?.verdict}), whose baseline is drawn dashed. Save this one in its place?`;
  if (earlier && madeHere.get(earlier.id) !== trace.id && !confirm(question)) return;
  const asked = { marks: labelMarksOf(trace), replaces: earlier?.id ?? null };
  const { buffer } = await (trace.file.label
    ? request("POST", "page/label/save", { label: trace.file.label, ...asked })
    : requestAbout("label/make", [trace.file], { trace: trace.number, ...asked }));
  madeHere.set((await new Response(buffer).json()).id, trace.id);
  savedMarks.add(asked.marks);
  await listLabels();
}

function row(label, hasNamesake) {
  const { id, name, verdict, created, altered } = label;
  const saved = new Date(created).toLocaleString();
  const open = element("button", { className: "name", title: `Reopen this label, saved ${saved}`, onclick: () => act("Opening", () => reopen(label)) }, ...breakable(name));
  open.append(element("span", { className: "note" }, hasNamesake ? `${verdict}, ${saved}` : verdict));
  if (altered) open.append(element("span", { className: "status review", title: `Its content no longer matches its ID, ${id}` }, "altered"));
  return element("li", { className: "item" }, open,
    element("button", { className: "close", title: "Delete", ariaLabel: `Delete ${name}`, onclick: () => act("Deleting", () => remove(label)) }, "\u00d7"));
}

export function drawLabels(trace) {
  const { labels } = state;
  const byName = Map.groupBy(labels, ({ name }) => name);
  fill($("#labels"), labels, () => labels.toReversed().map((label) => row(label, byName.get(label.name).length > 1)));
  const count = new Set(labels.map(({ trace_key }) => trace_key)).size;
  $("#label-count").textContent = count < ENOUGH ? `${count} of about ${ENOUGH} labels` : counted(count, "label");
  $("#train").disabled = !count || !state.info.can_train;

  const hasBlank = Boolean(trace && !trace.file.label && recipe().blank);
  const saved = Boolean(trace) && isSaved(trace);
  $("#save").disabled = !trace?.fit || saved || hasBlank || !mayTeach();
  $("#save").textContent = saved ? "Saved as a label" : "Save this baseline as a label";
  let note = trace && !saved && labelOf(trace) ? "This trace has a label, which differs from what is shown." : "";
  if (hasBlank) note = "A baseline that holds a blank cannot be taught. Remove the blank first.";
  $("#label-note").textContent = note;
}

/** Whether a trace has marks that only a label can hold, and that none holds yet. */
export function hasUnsavedLabelMarks() {
  const stored = (file) => (file.label ? { ...file.label.marks, mask: file.label.marks.peak } : {});
  return state.work.files.some((file) => Object.entries(state.work.labelMarks).some(([id, marks]) => (
    id.startsWith(file.id) && !savedMarks.has(marks) && Object.entries(marks).some(([kind, list]) => !equal(list, stored(file)[kind] ?? [])))));
}
