// The list of open files and their traces.
import { $, breakable, counted, element } from "./dom.js";
import { isPattern, keyOf } from "./recipe.js";
import { dataFiles, recipe, state } from "./state.js";
import { dataTraces, isListed, overviewOf, title, tracesOf, worstFirst } from "./traces.js";

/** Rows are grouped, so that the browser can skip whole groups that are out of sight. */
const GROUP = 100;
/** A start that all of a file's names share is left out if it is at least this long. */
const LEAST_ELIDED = 8;

let rows = []; // each with the `file` and `number` that it selects, its `element`, and whether it `isHeading`
const drawn = { layout: null, overviews: [], labels: null, row: null };

/** What the arrow keys step through. */
export const listedTraces = () => rows.filter(({ isHeading }) => !isHeading);

/** The properties of the element that says how a trace stands. */
export function statusOf(trace, labelled = new Set()) {
  const { problem, is_read } = overviewOf(trace.file) ?? {};
  if (problem) return { className: "status failed", textContent: is_read ? "not corrected" : "not read", title: problem };
  const words = [trace.needs_review && "needs review", trace.is_edited && "edited", labelled.has(trace.trace_key) && "labelled"];
  return { className: trace.needs_review ? "status review" : "status", textContent: words.filter(Boolean).join(", "), title: trace.reason ?? "" };
}

/** How many characters of the names tell none of them apart, in whole words. */
function sharedStart(traces) {
  let start = traces[0].name;
  for (const { name } of traces) while (!name.startsWith(start)) start = start.slice(0, -1);
  const words = start.split(/(?<=[\s_])/);
  // The last whole word stays, as it often says what the numbers after it count.
  const { length } = words.slice(0, /[\s_]$/.test(start) ? -1 : -2).join("");
  return length >= LEAST_ELIDED ? length : 0;
}

/** Clicks are handled on the list, by an element's `selects` and `closes`. */
function row({ file, number = 0 }, name, sort) {
  const status = element("span");
  const item = element("div", { className: `item ${sort}`, role: "option", selects: { file, number } }, element("span", { className: "name" }, ...breakable(name)), status);
  if (sort !== "member") item.append(element("button", { className: "close", title: "Close", ariaLabel: `Close ${file.title}`, tabIndex: -1, closes: file }, "\u00d7"));
  return { file, number, isHeading: sort === "file", element: item, status };
}

function rowsOf(file) {
  const traces = tracesOf(file);
  if (traces.length < 2) return [row({ file }, file.title, "single")];
  const shared = sharedStart(traces);
  return [row({ file }, file.title, "file"), ...traces.map((trace) => row(trace, shared ? `\u2026${trace.name.slice(shared)}` : trace.name, "member"))];
}

function layOut() {
  const { files } = state.work;
  if ($("#order").value === "worst") {
    const traces = worstFirst(files.flatMap(tracesOf)).map((trace) => row(trace, title(trace), tracesOf(trace.file).length > 1 ? "member" : "single"));
    rows = [...files.filter((file) => !tracesOf(file).length).flatMap(rowsOf), ...traces];
  } else rows = files.flatMap(rowsOf);
  const groups = [];
  for (let start = 0; start < rows.length; start += GROUP) groups.push(element("div", {}, ...rows.slice(start, start + GROUP).map((each) => each.element)));
  $("#traces").replaceChildren(...groups);
}

function drawStatuses() {
  const labelled = new Set(state.labels.map(({ trace_key }) => trace_key));
  for (const { file, number, isHeading, status } of rows) {
    const { warnings = [] } = overviewOf(file) ?? {};
    let properties = statusOf(isHeading ? { file } : (tracesOf(file)[number] ?? { file }), labelled);
    if (!properties.textContent && (isHeading || tracesOf(file).length === 1) && warnings.length) {
      properties = { className: "status review", textContent: "!", title: warnings.map(({ text }) => text).join("\n") };
    }
    if (status.textContent !== properties.textContent || status.title !== properties.title) Object.assign(status, properties);
  }
}

function drawCounts() {
  const traces = dataTraces();
  const judged = traces.filter(({ needs_review }) => needs_review !== null);
  const flagged = judged.filter(({ needs_review }) => needs_review).length;
  const failed = dataFiles().filter((file) => overviewOf(file)?.problem).length;
  const words = [
    judged.length && `${flagged.toLocaleString("en")} of ${counted(traces.length, "trace")} ${flagged === 1 ? "needs" : "need"} review`,
    failed && `${counted(failed, "file")} failed`,
  ].filter(Boolean).join("; ");
  $("#count").textContent = counted(state.work.files.flatMap(tracesOf).length, "trace");
  Object.assign($("#review-count"), { textContent: words, hidden: !words || !traces.length, className: flagged + failed ? "some" : "" });
}

/** An edit of one trace leaves the order alone, so that the trace does not jump away from its neighbours. */
function orderKey() {
  if ($("#order").value !== "worst") return "";
  const { exceptions, peaks: _peaks, track: _track, ...shared } = recipe();
  return dataFiles().every(isListed) ? keyOf([shared, exceptions.filter(isPattern)]) : (drawn.order ?? "pending");
}

export function drawList() {
  const { files } = state.work;
  const [overviews, order] = [files.map(overviewOf), orderKey()];
  const isSame = overviews.length === drawn.overviews.length && overviews.every((each, k) => each === drawn.overviews[k]);
  if (!isSame || files !== drawn.files || order !== drawn.order || state.labels !== drawn.labels) {
    const layout = keyOf([order, files.map((file) => [file.id, tracesOf(file).map(({ name }) => name)])]);
    if (layout !== drawn.layout) layOut();
    Object.assign(drawn, { files, overviews, order, layout, labels: state.labels });
    drawStatuses();
    drawCounts();
  }
  const selected = rows.find(({ file, number, isHeading }) => !isHeading && file.id === state.selected?.file && number === state.selected.number)?.element;
  if (!selected || selected === drawn.row) return;
  if (drawn.row) Object.assign(drawn.row, { ariaSelected: "false", id: "" });
  drawn.row = Object.assign(selected, { ariaSelected: "true", id: "selected-trace" });
  selected.scrollIntoView({ block: "nearest" });
}
