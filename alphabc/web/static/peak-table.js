// The table of the selected trace's peaks. Limits can be typed into it.
import { answerTo, shown } from "./answers.js";
import { $, all, counted, element, fill } from "./dom.js";
import { editPeaks } from "./editing.js";
import { recipe } from "./state.js";
import { tell } from "./status.js";
import { update } from "./update.js";
import { zoomTo } from "./zoom.js";

const MOST_ROWS = 1000;

const figures = (digits) => (value) => String(Number(value.toPrecision(digits)));
/** Each column's heading, the axes whose units it has, and its format. */
const COLUMNS = {
  position: ["position", "x", figures(6)],
  height: ["height", "y", figures(5)],
  width: ["width", "x", figures(4)],
  start: ["start", "x", figures(6)],
  end: ["end", "x", figures(6)],
  area: ["area", "yx", figures(6)],
  area_uncertainty: ["\u00b1 (90%)", "yx", figures(2)],
  area_percent: ["area %", "", (value) => (value < 1 ? value.toPrecision(2) : value.toFixed(2))],
  snr: ["S/N", "", figures(3)],
};

function heading(units) {
  const unit = (axes) => ([...axes].every((axis) => units[axis]) ? [...axes].map((axis) => units[axis]).join(" \u00d7 ") : "");
  const cells = Object.values(COLUMNS).map(([name, axes]) => element("th", { scope: "col" }, name, element("small", {}, unit(axes))));
  return [element("tr", {}, element("th", {}, "#"), ...cells, element("th", { className: "flags" }, "flags"))];
}

function cell(peak, name) {
  const text = peak[name] === null ? "" : COLUMNS[name][2](peak[name]);
  if (!["start", "end"].includes(name) || peak.removed || recipe().peaks.windows.length) return element("td", {}, text);
  return element("td", {}, element("input", { type: "text", name, defaultValue: text, inputMode: "decimal", ariaLabel: name, tabIndex: -1 }));
}

const row = (peak, index) => element("tr", { tabIndex: -1, title: "Enter zooms to this peak, and Delete removes or restores it" },
  element("td", {}, String(index + 1)),
  ...Object.keys(COLUMNS).map((name) => cell(peak, name)),
  element("td", { className: "flags" }, peak.flags));

/** Tab stops only in this row, and so can leave a long table. */
function makeCurrent(line) {
  for (const each of all("#peaks [tabindex='0']")) each.tabIndex = -1;
  for (const each of [line, ...line.querySelectorAll("input")]) each.tabIndex = 0;
}

function summary(rows) {
  const { windows } = recipe().peaks;
  if (windows.length) return `${counted(rows.length, "window")}, in place of peaks`;
  const count = counted(rows.filter(({ removed }) => !removed).length, "peak");
  return rows.length > MOST_ROWS ? `${count}; the first ${MOST_ROWS.toLocaleString("en")} are listed` : count;
}

export function drawPeakTable() {
  const { rows = [], units = {}, key } = answerTo("peaks") ?? {};
  const body = $("#peaks tbody");
  $("#peak-count").textContent = key ? summary(rows) : "";
  fill($("#peaks thead"), units, () => heading(units));
  fill(body, key, () => rows.slice(0, MOST_ROWS).map(row));
  if (body.rows.length && !body.querySelector("[tabindex='0']")) makeCurrent(body.rows[0]);
}

const peakOf = (target) => answerTo("peaks").rows[target.closest("tr").sectionRowIndex];

function zoomToPeak({ start, end }) {
  zoomTo([start - (end - start), end + (end - start)], shown());
  update();
}

function onKey(event) {
  const { target, key } = event;
  const line = target.closest("tr");
  const next = { ArrowDown: line.nextElementSibling, ArrowUp: line.previousElementSibling }[key];
  if (next !== undefined) ((target.name && next?.querySelector(`[name=${target.name}]`)) || next)?.focus();
  else if (target !== line) return;
  else if (key === "Enter") zoomToPeak(peakOf(line));
  else if (key === "Delete" || key === "Backspace") editPeaks({ remove: peakOf(line).position });
  else return;
  event.preventDefault();
  event.stopPropagation();
}

function onTyped({ target }) {
  const [typed, from] = [target.value, peakOf(target)[target.name]];
  target.value = target.defaultValue; // until the new table comes, and for good if the edit is refused
  if (!typed.trim() || !Number.isFinite(Number(typed))) tell(`A limit must be a number, not "${typed}".`);
  else editPeaks({ move: [from, Number(typed)] });
}

export function enablePeakTable() {
  const body = $("#peaks tbody");
  body.onclick = ({ target }) => target.matches("td") && zoomToPeak(peakOf(target));
  body.onkeydown = onKey;
  body.onchange = onTyped;
  body.addEventListener("focusin", ({ target }) => makeCurrent(target.closest("tr")));
}
