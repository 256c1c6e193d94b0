// Draws the whole page from the state.
import { drawChart, workingPanel } from "./chart.js";
import { drawControls } from "./controls.js";
import { $, all, breakable, counted, element, percent } from "./dom.js";
import { drawSelection } from "./list.js";
import { drawMap } from "./map.js";
import { drawPeakTable } from "./peak-table.js";
import { drawPreview } from "./preview.js";
import { filesUnder, fitOf, isFixed, isMarked, isSaved, state, title, tool } from "./state.js";
import { drawWaterfall } from "./waterfall.js";

const HINTS = {
  zoom: "Drag to zoom, double-click to reset.",
  anchors: "Click where the baseline must pass. Drag an anchor to move it; right-click removes it.",
  peak: "Drag across a peak to leave it out of the fit. Right-click removes a stretch.",
  baseline: "Drag across bare baseline to make the curve follow it. Right-click removes a stretch.",
  wrong: "Drag across a stretch that is wrong. The curve stays, and that stretch is never taught.",
  limits: "Drag a limit to move it, or across the trace to make a peak. Right-click removes a peak.",
  window: "Drag across a band to integrate it on every trace. Right-click removes a window.",
  range: "Drag across a band of the corrected trace to map its area. Click a pixel to open its trace.",
  rotate: "Drag to rotate, scroll to zoom, right-drag to pan.",
};

function facts(trace, fit) {
  const { choices, found } = trace.file;
  const parts = [];
  if (found.stage) parts.push(...found.stage.names.map((name, k) => `${name} ${Number(found.stage.coordinates[trace.number][k].toPrecision(6))}`));
  if (choices.kind === "auto" && trace.kind !== "auto") parts.push(`kind ${trace.kind}, as the file declares`);
  if (fit) parts.push(`peaks ${fit.polarity === "both" ? "point both ways" : fit.polarity}`);
  if (Number.isFinite(fit?.blank_amount)) parts.push(`holds ${Number(fit.blank_amount.toPrecision(3))} \u00d7 the blank`);
  if (fit?.doubt) parts.push(`doubt ${percent(fit.doubt)}`);
  if (Number.isInteger(fit?.spikes)) parts.push(`${counted(fit.spikes, "spike")} removed`);
  if (choices.series && isFixed(trace)) parts.push("fitted apart from the series");
  return [...parts, found.summary].join(" \u00b7 ");
}

let cautioned = null;

function drawCautions(trace, fit) {
  const { file } = trace;
  const problems = [file.problem, isFixed(trace) && trace.refitted?.problem];
  const cautions = [...file.found.cautions];
  if (fit && file.traces.length === 1 && !isFixed(trace)) cautions.push(...fit.cautions); // others' are summed up
  // No mark may move the chart under the pointer. So the box keeps its height, and what an edit brings takes the hint's line.
  const peaks = state.view === "peaks" && state.peaks?.trace === trace ? state.peaks : null;
  const late = peaks?.sideEffects || (fit && isFixed(trace) ? fit.cautions.join(" ") : "");
  $("#hint span").textContent = late || HINTS[tool()];
  $("#hint").classList.toggle("late", Boolean(late));
  const subject = JSON.stringify([trace.id, trace.plain?.id, state.view]);
  $("#cautions").style.minHeight = subject === cautioned ? `${$("#cautions").getBoundingClientRect().height}px` : "";
  cautioned = subject;
  const notes = new Set([...file.found.notes, file.choices === state.common && state.seriesHint?.hint]);
  if (peaks) cautions.push(...peaks.cautions);
  $("#cautions").replaceChildren(
    ...problems.filter(Boolean).map((text) => element("p", { className: "problem" }, text)),
    ...cautions.map((text) => element("p", {}, text)),
    ...[...notes].filter(Boolean).map((text) => element("p", { className: "remark" }, text)),
  );
}

function drawButtons(trace, fit) {
  const { marks, file } = trace;
  const hasOthers = file.traces.length > 1 || filesUnder(file.choices).length > 1;
  $("#show-preview").hidden = Boolean(file.stored);
  $("[data-view=map]").hidden = !file.found.stage;
  for (const button of all("[data-view]")) button.ariaPressed = String(button.dataset.view === state.view);
  for (const button of all("[data-tool]")) button.ariaPressed = String(button.dataset.tool === tool());
  for (const part of all("[data-in]")) part.hidden = !part.dataset.in.split(" ").includes(state.view);
  $("#undo").disabled = !trace.history.length;
  $("#clear").disabled = state.view === "peaks" ? !trace.limits : !isMarked(trace);
  $("#apply").hidden = state.view !== "trace" || !hasOthers || marks.peak.length + marks.anchors.length === 0;
  $("#save").disabled = !fit || isSaved(trace) || Boolean(file.choices.blank);
  $("#save").title = file.choices.blank ? "A baseline that holds a blank cannot be taught; remove the blank first" : "S";
  $("#save").textContent = "Accept and save as a label";
  if (isMarked(trace)) $("#save").textContent = "Save as a label";
  if (isSaved(trace)) $("#save").textContent = "Saved as a label";
}

export async function draw() {
  const trace = state.current;
  drawControls();
  drawPreview();
  $("#empty").hidden = Boolean(trace);
  $("#work").hidden = $("nav").hidden = !trace;
  for (const button of all("[data-download]")) button.disabled = !trace;
  if (!trace) return;
  if (state.view === "map" && !trace.file.found.stage) state.view = "trace";
  const fit = fitOf(trace);
  $("#stage").className = state.view;
  $("#name").replaceChildren(...breakable(title(trace)));
  $("#facts").textContent = $("#facts").title = facts(trace, fit);
  drawButtons(trace, fit);
  drawCautions(trace, fit);
  drawSelection();
  if (state.view === "waterfall") return drawWaterfall();
  if (state.view === "peaks") drawPeakTable();
  $("#pad").hidden = tool() === "zoom";
  for (const [side, pixels] of Object.entries(workingPanel())) $("#pad").style[side] = `${pixels}px`;
  await Promise.all([drawChart(), state.view === "map" && drawMap()]);
}
