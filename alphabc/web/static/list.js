// The list of open files and their traces.
import { $, breakable, counted, element, percent } from "./dom.js";
import { allTraces, fitOf, isMarked, isSaved, state, title } from "./state.js";

/** Rows are grouped, so that the browser can skip whole groups that are out of sight. */
const GROUP = 100;
/** A start that all of a file's names share is left out if it is at least this long. */
const LEAST_ELIDED = 8;

let listed = [];
let highlighted = null;

export const listedTraces = () => listed;

function status(trace) {
  if (isSaved(trace)) return "saved";
  if (isMarked(trace) || trace.limits) return "edited";
  return percent(fitOf(trace)?.doubt ?? null);
}

export function drawStatus(trace) {
  if (!trace.status) return;
  const cautions = fitOf(trace)?.cautions ?? [];
  Object.assign(trace.status, { textContent: status(trace), className: cautions.length ? "note warning" : "note", title: cautions.join("\n") });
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

const named = (name) => element("span", { className: "name" }, ...breakable(name));

/** What a file's own row shows beside its name. Clicks are handled on the list, by `file` and `trace`. */
function fileParts(file) {
  const warnings = [file.problem, ...file.found.cautions].filter(Boolean);
  const close = element("button", { className: "close", title: "Close", ariaLabel: `Close ${file.name}`, closes: file }, "\u00d7");
  return warnings.length ? [element("span", { className: "warning", title: warnings.join("\n") }, "!"), close] : [close];
}

function traceRow(trace, name, closable) {
  trace.status = element("span");
  drawStatus(trace);
  trace.row = element("div", { className: "item trace", role: "listitem", trace }, named(name), trace.status);
  if (closable) trace.row.append(...fileParts(trace.file));
  else trace.row.classList.add("member");
  return trace.row;
}

function rowsOf(file) {
  if (file.traces.length === 1) return [traceRow(file.traces[0], file.name, true)];
  const heading = element("div", { className: "item file", role: "listitem", trace: file.traces[0] }, named(file.name), ...fileParts(file));
  const shared = sharedStart(file.traces);
  return [heading, ...file.traces.map((trace) => traceRow(trace, shared ? `\u2026${trace.name.slice(shared)}` : trace.name, false))];
}

export function drawList() {
  listed = allTraces();
  let rows;
  if ($("#order").value === "doubt") {
    const doubt = (trace) => fitOf(trace)?.doubt ?? 0;
    listed.sort((a, b) => doubt(b) - doubt(a));
    rows = listed.map((trace) => traceRow(trace, title(trace), trace.file.traces.length === 1));
  } else {
    rows = state.files.filter((file) => file.found).flatMap(rowsOf);
  }
  const groups = [];
  for (let start = 0; start < rows.length; start += GROUP) groups.push(element("div", {}, ...rows.slice(start, start + GROUP)));
  $("#traces").replaceChildren(...groups);
  $("#count").textContent = counted(listed.length, "trace");
  highlighted = null;
}

export function drawSelection() {
  const { row } = state.current;
  drawStatus(state.current);
  if (row === highlighted) return;
  if (highlighted) highlighted.ariaCurrent = "false";
  highlighted = row;
  row.ariaCurrent = "true";
  row.scrollIntoView({ block: "nearest" });
}
