// Draws the whole page from the state.
import { isDue, shown } from "./answers.js";
import { drawChart, workingPanel } from "./chart.js";
import { drawControls } from "./controls.js";
import { drawCurve } from "./curve.js";
import { $, all, breakable, counted } from "./dom.js";
import { hasPeakEdits, sharableMarks, visibleMarks } from "./editing.js";
import { drawGallery } from "./gallery.js";
import { drawLabels } from "./labels.js";
import { drawList } from "./list.js";
import { drawMap } from "./map.js";
import { ownException } from "./marks.js";
import { drawMessages } from "./messages.js";
import { drawPeakTable } from "./peak-table.js";
import { drawPreview } from "./preview.js";
import { dataFiles, recipe, selectedFile, state, tool } from "./state.js";
import { dataTraces, overviewOf, selectedTrace, title } from "./traces.js";
import { drawWaterfall } from "./waterfall.js";

function facts({ file, fit, place, kind, is_apart }) {
  const parts = Object.entries(place ?? {}).map(([name, value]) => `${name} ${Number(value.toPrecision(6))}`);
  if (kind !== "auto") parts.push(`kind ${kind}`);
  if (fit) parts.push(`peaks point ${fit.polarity === "both" ? "both ways" : fit.polarity}`);
  if (Number.isFinite(fit?.blank_amount)) parts.push(`holds ${Number(fit.blank_amount.toPrecision(3))} \u00d7 the blank`);
  if (Number.isInteger(fit?.spikes)) parts.push(`${counted(fit.spikes, "spike")} removed`);
  if (is_apart) parts.push("fitted apart from the series");
  return [...parts, overviewOf(file).summary].filter(Boolean).join(" \u00b7 ");
}

/** A reopened label is no part of the batch, and has only its baseline. */
function offeredViews(file) {
  if (file.label) return ["trace"];
  const several = dataTraces().length > 1 ? ["review", "curve"] : ["review"];
  return ["trace", "peaks", ...several, "waterfall", ...(!overviewOf(file) || overviewOf(file).is_map ? ["map"] : [])];
}

function drawViews(file) {
  const offered = offeredViews(file);
  if (!offered.includes(state.view)) state.view = "trace";
  if (tool() === "wrong" && state.panel !== "teaching") state.tools.trace = "zoom";
  for (const button of all("#views button")) {
    const { view } = button.dataset;
    Object.assign(button, { hidden: !offered.includes(view) || (view === "map" && !overviewOf(file)), ariaPressed: String(view === state.view) });
  }
  for (const button of all("[data-tool]")) button.ariaPressed = String(button.dataset.tool === tool());
  for (const part of all("[data-in]")) part.hidden = !part.dataset.in.split(" ").includes(state.view);
  $("[data-tool=wrong]").hidden = state.panel !== "teaching";
  $("#name").hidden = $("#facts").hidden = state.view === "review";
  $("#show-preview").hidden = Boolean(file.label) || state.view === "review";
  $("#own").hidden ||= Boolean(file.label);
  $("#stage").className = state.view;
  $("#pad").hidden = ["zoom", "rotate", "browse"].includes(tool());
}

function drawEditing(trace) {
  const inPeaks = state.view === "peaks";
  $("#clear").textContent = inPeaks ? "Reset peaks" : "Clear";
  $("#clear").disabled = !trace || (inPeaks ? !hasPeakEdits(trace) || recipe().peaks.windows.length > 0 : !visibleMarks(trace).length);
  $("#apply").hidden = state.view !== "trace" || Boolean(selectedFile().label) || dataTraces().length < 2;
  $("#apply").disabled = !trace || !sharableMarks(trace).length;
  for (const menu of all("[data-own]")) Object.assign(menu, { disabled: !trace, value: (trace && ownException(trace)[menu.dataset.own]) ?? "" });
}

export async function draw() {
  const [file, trace] = [selectedFile(), shown()];
  drawControls();
  drawLabels(trace);
  $("#offline").hidden = !state.offline;
  $("#empty").hidden = Boolean(file);
  $("#work").hidden = $("nav").hidden = !file;
  for (const button of all("[data-download]")) button.disabled = !dataFiles().length;
  drawList();
  if (!file) return;
  drawViews(file);
  $("#work").classList.toggle("unread", overviewOf(file)?.is_read === false && state.view !== "review");
  $("#stage").classList.toggle("stale", state.view !== "review" && (!trace || (state.offline && isDue("trace"))));
  $("#name").replaceChildren(...breakable(selectedTrace() ? title(selectedTrace()) : file.title));
  $("#facts").textContent = $("#facts").title = trace ? facts(trace) : "";
  drawPreview();
  drawEditing(trace);
  drawMessages();
  if (state.view === "review") return drawGallery();
  if (state.view === "peaks") drawPeakTable();
  if (!trace) return;
  if (state.view === "waterfall") return drawWaterfall(trace);
  await Promise.all([state.view === "curve" && drawCurve(trace), state.view === "map" && drawMap(trace), drawChart(trace)]);
  for (const [side, pixels] of Object.entries(workingPanel())) $("#pad").style[side] = `${pixels}px`;
}
