// What the server says of the work. Each answer is kept with a key of what was asked, and is due again when that changes.
import { askAbout, floats, json, Unreachable } from "./api.js";
import { axisOf } from "./axis.js";
import { $ } from "./dom.js";
import { labelMarksOf } from "./marks.js";
import { keyOf, setting } from "./recipe.js";
import { dataFiles, recipe, selectedFile, state } from "./state.js";
import { dataTraces, fileKey, isListed, overviewOf, selectedTrace, worstFirst } from "./traces.js";

export const GALLERY_PAGE = 24;
/** Points in one card of the gallery; in all of the 3-D view, and in one of its traces at most. */
const CARD_POINTS = 300;
const WATERFALL_POINTS = 60000;
const MOST_TRACE_POINTS = 1200;

const answers = {};

const selectedId = () => `${state.selected.file}/${state.selected.number}`;
const allListed = () => dataFiles().length > 0 && dataFiles().every(isListed);
const batchKey = () => dataFiles().map((file) => overviewOf(file).serial);
const askOfTrace = (route, more) => askAbout(route, [selectedFile()], { trace: state.selected.number, ...more });

/** The selected trace with its `axis`, `y` and `fit`; null until they have come. It may be from before the last edit. */
export const shown = () => (selectedTrace() && answerTo("trace")?.y ? { ...selectedTrace(), ...answerTo("trace") } : null);

/** The newest label that has the trace's very numbers. */
export const labelOf = (trace) => state.labels.findLast(({ trace_key }) => trace_key === trace.trace_key) ?? null;

export function previewedFile() {
  const file = selectedFile();
  if (!file || file.label || state.view === "review") return null;
  return (state.previewing.get(file.id) ?? overviewOf(file)?.check_reading) ? file : null;
}

export const galleryTraces = () => worstFirst(dataTraces()).slice(GALLERY_PAGE * state.galleryPage, GALLERY_PAGE * (state.galleryPage + 1));

/** An evenly spaced few of the traces that are on an axis like the selected one's, each with its `place` among those. */
export function waterfallTraces() {
  const current = selectedTrace();
  const overlaps = ({ span }) => Math.min(span[1], current.span[1]) > Math.max(span[0], current.span[0]);
  const alike = dataTraces().filter((trace) => trace === current || (trace.units === current.units && overlaps(trace)));
  const most = Math.min(alike.length, Number($("#depth").value));
  const places = Array.from({ length: most }, (_, k) => Math.round((k * (alike.length - 1)) / Math.max(most - 1, 1)));
  return { count: alike.length, traces: [...places, alike.indexOf(current)].map((place) => ({ ...alike[place], place })) };
}

async function sketches(traces, points, more) {
  const files = [...new Set(traces.map(({ file }) => file))];
  const drawn = await askAbout("sketches", files, { traces: traces.map(({ file, number }) => [file.id, number]), points, ...more });
  return { traces: traces.map((trace, place) => ({ ...trace, ...drawn[place] })) };
}

/** `key` is false where the answer is not needed. An answer is shown only while its `subject` is the same. */
const QUESTIONS = {
  trace: {
    subject: selectedId,
    key: (file) => (file.label ? labelMarksOf({ id: selectedId() }) : fileKey(file)),
    async ask(file) {
      const marks = labelMarksOf({ id: selectedId() });
      const answer = await (file.label ? json("POST", "page/label/fit", { label: file.label, marks }) : askOfTrace("trace"));
      return { ...answer, axis: axisOf(answer.x) };
    },
  },
  peaks: {
    subject: selectedId,
    key: (file) => state.view === "peaks" && !file.label && [fileKey(file), recipe().peaks],
    ask: () => askOfTrace("peaks"),
  },
  preview: {
    subject: () => state.selected.file,
    key: (file) => Boolean(previewedFile()) && fileKey(file),
    ask: (file) => askAbout("preview", [file]),
  },
  image: {
    subject: () => state.selected.file,
    key: (file) => state.view === "map" && Boolean(overviewOf(file)?.is_map) && [fileKey(file), recipe().peaks.windows[state.mapShows]],
    ask: (file) => askAbout("image", [file], { window: recipe().peaks.windows[state.mapShows] ?? null }),
  },
  overlay: {
    subject: selectedId,
    key: () => Boolean($("#overlay").value && shown()?.fit) && [answers.trace.key, $("#overlay").value],
    async ask() {
      const [sort, name] = $("#overlay").value.split(":");
      const { x, y, kind, declared_x_label, fit, file } = shown();
      const shared = file.label ? {} : Object.fromEntries(["blank", "despike"].map((each) => [each, setting(recipe(), each)]));
      const settings = { [sort]: name, kind, humps: fit.humps, polarity: fit.polarity, ...shared };
      return { name, baseline: floats((await json("POST", "correct", { x, y, x_label: declared_x_label, settings })).baseline) };
    },
  },
  label: {
    subject: selectedId,
    key: () => (selectedTrace() && labelOf(selectedTrace())) ?? false,
    async ask() {
      const { id } = labelOf(selectedTrace());
      const label = await json("GET", `labels/${id}`);
      return { ...label, id, baseline: floats(label.baseline) };
    },
  },
  gallery: {
    key: () => state.view === "review" && allListed() && [batchKey(), state.galleryPage],
    ask: () => sketches(galleryTraces(), CARD_POINTS),
  },
  waterfall: {
    key: () => state.view === "waterfall" && allListed() && Boolean(selectedTrace()) && [batchKey(), selectedId(), $("#depth").value, $("#layer").value, state.xZoom],
    async ask() {
      const { count, traces } = waterfallTraces();
      const layer = $("#layer").value;
      const points = Math.min(MOST_TRACE_POINTS, Math.floor(WATERFALL_POINTS / traces.length));
      return { count, layer, ...(await sketches(traces, points, { layer, x_range: state.xZoom })) };
    },
  },
  curve: {
    key: () => state.view === "curve" && allListed() && [batchKey(), recipe().peaks, recipe().track],
    ask: () => askAbout("curve", dataFiles()),
  },
  batch: {
    key: () => allListed() && batchKey().concat(keyOf(recipe().exceptions)),
    ask: () => askAbout("notes", dataFiles()),
  },
};

function currentKey(name) {
  const { key, subject } = QUESTIONS[name];
  const asked = Boolean(selectedFile()) && key(selectedFile());
  return asked === false ? null : keyOf([subject?.(), asked]);
}

export const isDue = (name) => currentKey(name) !== null && answers[name]?.key !== currentKey(name);

/** The latest answer about what is selected, or null. One that was refused has only a `refusal`. */
export function answerTo(name) {
  const isWanted = answers[name] && state.selected && answers[name].subject === QUESTIONS[name].subject?.();
  return isWanted ? answers[name] : null;
}

/** The answer, only if it is to the present question. */
export const freshAnswerTo = (name) => (answers[name]?.key === currentKey(name) ? answers[name] : null);

export async function ask(name) {
  const asked = { key: currentKey(name), subject: QUESTIONS[name].subject?.() };
  try {
    answers[name] = { ...(await QUESTIONS[name].ask(selectedFile())), ...asked };
  } catch (problem) {
    if (problem instanceof Unreachable) throw problem;
    answers[name] = { refusal: problem.message, ...asked };
  }
}

/** A refusal may have been a passing fault of the server, so it is asked again once the server is back. */
export function forgetRefusals() {
  for (const [name, answer] of Object.entries(answers)) if (answer.refusal) delete answers[name];
}
