// What the user has made and is looking at. All that the page shows or downloads is derived from `state.work`.
//
// `work` is never changed in place, so the history is a list of its earlier values. It holds
//   files:      each with an `id`, `name`, `blob` and `sha256`; a reopened label has its `label` in place of the last two
//   recipe:     the settings, and the edits of single files and traces as its exceptions
//   labelMarks: by trace, the marks that are only for labels, and change no result
import { equal, usualRecipe } from "./recipe.js";

const MOST_UNDONE = 200;

export const state = {
  info: null,
  work: { files: [], recipe: usualRecipe(), labelMarks: {} },
  past: [],
  future: [],
  loaded: usualRecipe(), // the recipe that was last loaded
  kept: [], // the exceptions and marks of the recipe that was last saved or loaded
  selected: null, // the `file`'s id and the trace's `number`
  view: "trace",
  tools: { trace: "zoom", peaks: "zoom", map: "range", curve: "follow", waterfall: "rotate", review: "browse" },
  panel: null,
  previewing: new Map(), // by file id, whether the user opened or closed its layout
  mapShows: 0, // the number of a window, or "review"
  galleryPage: 0,
  xZoom: null, // the range of x that the chart last showed, which the 3-D view shows too
  labels: [],
  modelsChanged: 0, // counts fine-tunings, which may replace a model that is in use
  offline: false,
};

export const recipe = () => state.work.recipe;
export const tool = () => state.tools[state.view];
export const dataFiles = () => state.work.files.filter((file) => !file.label);
export const selectedFile = () => state.work.files.find(({ id }) => id === state.selected?.file) ?? null;

/** One step of the history. With `amend` it is part of the last step, as the moves of one drag are. */
export function change(what, changes, amend = false) {
  const work = { ...state.work, ...changes };
  if (work.files === state.work.files && equal([work.recipe, work.labelMarks], [recipe(), state.work.labelMarks])) return false;
  if (!amend) state.past = [...state.past.slice(-MOST_UNDONE), { what, work: state.work, selected: state.selected }];
  Object.assign(state, { work, future: [] });
  return true;
}

/** It also goes to the trace that the step was made on, so that nothing is undone out of sight. */
function travel(from, to) {
  const step = from.pop();
  if (!step) return;
  to.push({ ...step, work: state.work });
  Object.assign(state, { work: step.work, selected: step.selected ?? state.selected });
}

export const undo = () => travel(state.past, state.future);
export const redo = () => travel(state.future, state.past);

const editsIn = ({ exceptions, fitting }) => [...exceptions, ...fitting.mask, ...fitting.anchors].map((edit) => JSON.stringify(edit));

/** Call when a recipe has gone into a file, or come from one. */
export function noteKept(kept = recipe()) {
  state.kept = editsIn(kept);
}

export const hasUnsavedEdits = () => editsIn(recipe()).some((edit) => !state.kept.includes(edit));
