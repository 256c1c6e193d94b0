// The table of the selected trace's peaks.
import { $, counted, element } from "./dom.js";
import { state } from "./state.js";

const MOST_ROWS = 1000;

const figures = (digits) => (value) => String(Number(value.toPrecision(digits)));
const COLUMNS = {
  position: figures(6),
  height: figures(5),
  width: figures(4),
  start: figures(6),
  end: figures(6),
  area: figures(6),
  area_uncertainty: figures(2),
  area_percent: (value) => (value < 1 ? value.toPrecision(2) : value.toFixed(2)),
  snr: figures(3),
};
const FLAGS = ["saturated", "edited"];

function summary(trace, { rows, limits }) {
  if (trace.file.choices.windows.length) return `${counted(rows.length, "window")}, in place of peaks`;
  const parts = [counted(rows.length, "peak")];
  if (limits.length > rows.length) parts.push(`${limits.length - rows.length} under the minimum`);
  if (trace.limits) parts.push("limits set by hand");
  if (rows.length > MOST_ROWS) parts.push(`the first ${MOST_ROWS.toLocaleString("en")} are listed`);
  return parts.join(" \u00b7 ");
}

export function drawPeakTable() {
  const peaks = state.peaks?.trace === state.current ? state.peaks : null;
  $("#peak-count").textContent = peaks ? (peaks.problem ?? summary(state.current, peaks)) : "";
  const cell = (text) => element("td", {}, text);
  const row = (peak, index) => element("tr", { title: "Zoom to this peak" },
    cell(String(index + 1)),
    ...Object.entries(COLUMNS).map(([name, format]) => cell(peak[name] === null ? "" : format(peak[name]))),
    element("td", { className: "flags" }, FLAGS.filter((flag) => peak[flag]).join(" ")));
  $("#peaks tbody").replaceChildren(...(peaks?.rows ?? []).slice(0, MOST_ROWS).map(row));
}
