// The open files' traces, as the server lists them under the recipe.
import { askAbout, Unreachable } from "./api.js";
import { isForFile, keyOf, readingOf } from "./recipe.js";
import { dataFiles, recipe, selectedFile, state } from "./state.js";
import { sayBusy } from "./status.js";

/** Files are asked for a few at a time, so that the list fills as the work goes on. */
const MOST_FILES = 40;
const MOST_BYTES = 2 ** 22;

const overviews = new WeakMap();
const keys = new WeakMap();
let overviewsMade = 0;

let last = { text: null, number: 0 };

/** A number that changes when the value does, to stand for a long one in many keys. */
function numbered(value) {
  const text = keyOf(value);
  if (text !== last.text) last = { text, number: last.number + 1 };
  return last.number;
}

/** Equal as long as the file's baselines are. */
export function fileKey(file) {
  const { work, modelsChanged } = state;
  if (!keys.has(work)) {
    const { exceptions, peaks: _peaks, track: _track, ...shared } = work.recipe;
    const series = shared.fitting.series && numbered([dataFiles().map(({ id }) => id), exceptions.filter(({ trace }) => trace === undefined)]);
    keys.set(work, { shared: keyOf([shared, series]), byFile: new Map() });
  }
  const { shared, byFile } = keys.get(work);
  if (!byFile.has(file)) byFile.set(file, shared + keyOf(work.recipe.exceptions.filter((rule) => isForFile(rule, file))));
  return `${modelsChanged} ${byFile.get(file)}`;
}

/** `reference` names a trace in an exception: by its name, unless another in the file has that too. */
function withTraces(file, overview) {
  const namesakes = Map.groupBy(overview.traces, ({ name }) => name);
  const traces = overview.traces.map((trace, number) => ({
    ...trace, file, number, id: `${file.id}/${number}`, reference: namesakes.get(trace.name).length === 1 ? trace.name : number + 1,
  }));
  return { warnings: [], ...overview, traces, serial: ++overviewsMade };
}

/** The file's `traces`, `problem` and `warnings`; undefined until the server has answered. */
export function overviewOf(file) {
  if (file.label && !overviews.has(file)) overviews.set(file, withTraces(file, { traces: [{ name: file.name, trace_key: file.traceKey }] }));
  return overviews.get(file);
}

export const tracesOf = (file) => overviewOf(file)?.traces ?? [];
export const dataTraces = () => dataFiles().flatMap(tracesOf);
export const selectedTrace = () => (selectedFile() && tracesOf(selectedFile())[state.selected.number]) ?? null;
export const isListed = (file) => Boolean(file.label) || overviews.get(file)?.key === fileKey(file);

/** Whether the list has this file's traces as it is now read, so that an edit would name the right one. */
export const isReadAsListed = (file) => Boolean(file.label) || overviews.get(file)?.reading === keyOf(readingOf(recipe(), file));

export async function listFiles() {
  const due = dataFiles().filter((file) => !isListed(file));
  const total = dataFiles().length;
  if (total > MOST_FILES) sayBusy(`Correcting file ${total - due.length + 1} of ${total}`);
  let bytes = 0;
  const files = due.slice(0, MOST_FILES).filter((file, place) => {
    bytes += file.blob.size;
    return place === 0 || bytes <= MOST_BYTES;
  });
  const asked = files.map((file) => ({ key: fileKey(file), reading: keyOf(readingOf(recipe(), file)) }));
  const answers = await askAbout("overview", files).catch((problem) => {
    if (problem instanceof Unreachable) throw problem;
    return files.map(() => ({ problem: problem.message, traces: [] }));
  });
  for (const [place, file] of files.entries()) overviews.set(file, withTraces(file, { ...answers[place], ...asked[place] }));
}

/** A trace that could not be corrected comes first, and then the highest review score. */
export function worstFirst(traces) {
  const rank = (trace) => (trace.failed ? 2 : Number(Boolean(trace.needs_review)));
  return traces.toSorted((a, b) => rank(b) - rank(a) || (b.review_score ?? 0) - (a.review_score ?? 0));
}

export function title(trace) {
  if (tracesOf(trace.file).length === 1) return trace.file.title;
  return dataFiles().length === 1 ? trace.name : `${trace.file.title}: ${trace.name}`;
}
