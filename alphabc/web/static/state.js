// The open files and what is selected. They live here, in the browser; the server keeps nothing.
//
// A file has `blob`, `name`, `reading`, `choices`, its `traces`, and what the server last `found` in it.
// A trace has its `axis` and `y`, the `plain` fit that its file gave it, and the user's `marks` and peak `limits`.
import { fitChoices, usualChoices, usualReading } from "./choices.js";

export const state = {
  info: null,
  files: [],
  current: null,
  common: usualChoices(), // of every file but a reopened label, which has its own
  reading: usualReading(), // for the files opened next
  recipe: null, // the `choices` and `reading` of the recipe that was last loaded
  recordedMarks: null, // the marks on all traces, as a recipe last saved or loaded them
  refused: [], // files of the last opening that could not be read, kept for the preview
  previewing: null, // "refused" for the first of those, "asked" for the selected file
  seenDoubts: new Set(), // doubts in reading, whose preview has been closed since the last opening
  preview: null,
  view: "trace",
  tools: { trace: "zoom", peaks: "zoom", map: "range", waterfall: "rotate" },
  overlay: null,
  other: null, // the selected trace's other reading
  seriesHint: null,
  peaks: null,
  image: null,
  mapShows: 0, // the number of a window, or "doubt"
};

let lastId = 0;
export const newId = () => ++lastId;

export const tool = () => state.tools[state.view];
export const allTraces = () => state.files.flatMap((file) => file.traces);

/** The choices that the controls show and change. */
export const shownChoices = () => state.current?.file.choices ?? state.common;
export const filesUnder = (choices) => state.files.filter((file) => file.choices === choices);

/** The file whose reading is to be shown, or null. A reopened label has none. */
export function previewedFile() {
  if (state.previewing === "refused" && state.refused.length) return state.refused[0];
  const file = state.current?.file;
  if (!file || file.stored) return null;
  return state.previewing === "asked" || file.found.doubts.some((doubt) => !state.seenDoubts.has(doubt)) ? file : null;
}

export const noMarks = () => ({ wrong: [], peak: [], baseline: [], anchors: [] });
export const isMarked = (trace) => Object.values(trace.marks).some((list) => list.length);
export const isFixed = ({ marks }) => marks.peak.length + marks.baseline.length + marks.anchors.length > 0;

/** Marks beyond the x range wait, unseen, until it takes them in again. */
export function marksInRange({ marks, axis }) {
  return { ...marks, anchors: marks.anchors.filter(([x]) => axis.low <= x && x <= axis.high) };
}

export function limitsInRange({ limits, axis }) {
  return limits?.filter(([start, end]) => end > axis.low && start < axis.high) ?? null;
}

/** The fit to show; null if there is none under the present choices. */
export function fitOf(trace) {
  return trace.plain && isFixed(trace) && trace.refitted ? trace.refitted.fit : trace.plain;
}

/** The other reading to draw; null if there is none, or the user's marks have settled the matter. */
export function otherOf(trace) {
  return state.other?.baseline && state.other.key === trace.plain?.id && !isFixed(trace) ? state.other : null;
}

/** The corrected trace in the chosen quantity, with its baseline at zero; it is drawn `level` higher. */
export function signalOf(fit) {
  return fit.converted ?? { values: fit.corrected, uncertainty: fit.uncertainty, polarity: fit.polarity, level: 0 };
}

/** All that decides a label's baseline. */
export const labelKey = (trace) => JSON.stringify([trace.marks, fitChoices(trace.file.choices), trace.file.choices.x_range]);
export const isSaved = (trace) => Boolean(trace.label) && trace.label.key === labelKey(trace);

/** Whether closing the trace would lose marks that are in no label, or limits that are in no download. */
export function hasUnsavedWork(trace) {
  const marks = isMarked(trace) && JSON.stringify(trace.marks) !== trace.label?.marks;
  const limits = trace.limits !== null && JSON.stringify(trace.limits) !== trace.downloadedLimits;
  return marks || limits;
}

export const sharedMarks = ({ mask, anchors }) => JSON.stringify([mask, anchors]);

/** Whether marks were applied to all traces since a recipe was last saved or loaded. */
export function hasUnsavedSharedMarks() {
  const { mask, anchors } = state.common;
  return mask.length + anchors.length > 0 && sharedMarks(state.common) !== state.recordedMarks;
}

export function title(trace) {
  const { name, traces } = trace.file;
  if (traces.length === 1) return name;
  return state.files.length === 1 ? trace.name : `${name}: ${trace.name}`;
}
