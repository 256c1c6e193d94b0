// One trace: raw and baseline above, corrected below, with the user's marks, peaks and windows.
import { answerTo, freshAnswerTo, shown } from "./answers.js";
import { nearest, thinned } from "./axis.js";
import { $ } from "./dom.js";
import { setOwn } from "./editing.js";
import { anchorPosition, marksOf } from "./marks.js";
import { asText, COLOURS, config, correctedTitle, FONT, rawTitle, sizeOf, xTitle } from "./plotting.js";
import { peakShading, windowShapes } from "./shading.js";
import { recipe, state, tool } from "./state.js";
import { correctedRange, rawRange, takeZoom, xZoom } from "./zoom.js";

const STRETCHES = { mask: ["peak", "#f59f0033"], baseline: ["baseline", "#2f9e4430"], wrong: ["wrong", "#e0313130"] };
const MOST_DRAWN = 3000;
const MARGIN = { l: 66, r: 12, t: 24, b: 40 };
const AXIS = { gridcolor: "#eef1f4", zerolinecolor: "#c5ccd3", exponentformat: "e" };
const GAP = 0.05;
const DOUBLE_CLICK_MS = 350;
/** Two fits of one trace differ by less than this share of its range. */
const SAME_BASELINE = 1e-5;

/** Where the upper panel starts, from the bottom: the panel being worked on is the larger. */
const upperStart = () => (state.view === "trace" ? 0.36 : 0.72);

/** The place, within the chart, of the panel that this view's tools work on. */
export function workingPanel() {
  const { width, height } = sizeOf($("#chart"));
  const inner = height - MARGIN.t - MARGIN.b;
  const [top, bottom] = state.view === "trace" ? [1, upperStart()] : [upperStart() - GAP, 0];
  return { left: MARGIN.l, width: width - MARGIN.l - MARGIN.r, top: MARGIN.t + (1 - top) * inner, height: (top - bottom) * inner };
}

function uncertainty({ x }, fit, points) {
  const known = points.filter((i) => Number.isFinite(fit.baseline[i]));
  const back = known.toReversed();
  return {
    name: "uncertainty (90%)", uid: "uncertainty", mode: "none", fill: "toself", fillcolor: "#d9480f30", hoverinfo: "skip",
    x: [...known, ...back].map((i) => x[i]),
    y: [...known.map((i) => fit.baseline[i] + fit.uncertainty[i]), ...back.map((i) => fit.baseline[i] - fit.uncertainty[i])],
  };
}

/** An anchor that has no height lies on the trace. */
export function anchorPoint({ axis, y }, anchor) {
  if (Array.isArray(anchor)) return anchor;
  const point = nearest(axis, anchor);
  return anchor < axis.low || anchor > axis.high ? [anchor, Number.NaN] : [axis.x[point], y[point]];
}

function anchorDots(trace, areShared) {
  const inRange = ({ value }) => trace.axis.low <= anchorPosition(value) && anchorPosition(value) <= trace.axis.high;
  const points = marksOf(trace, "anchors").filter((mark) => mark.isShared === areShared && inRange(mark)).map(({ value }) => anchorPoint(trace, value));
  return {
    name: areShared ? "shared anchors" : "anchors", x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: "markers", showlegend: false, hoverinfo: "x+y",
    marker: { size: 10, symbol: areShared ? "diamond" : "circle", color: "white", line: { color: COLOURS.baseline, width: 2.5 } },
  };
}

function stretchShapes(trace) {
  return Object.entries(STRETCHES).flatMap(([kind, [word, fillcolor]]) => marksOf(trace, kind).map(({ value: [x0, x1], isShared }) => ({
    type: "rect", x0, x1, yref: "paper", y0: upperStart(), y1: 1, fillcolor, line: { width: 0 }, layer: "below",
    label: { text: isShared ? `${word} (all)` : word, textposition: "top center", font: { size: 11 } },
  })));
}

/** Whether a label has the baseline that the trace has now. */
export function hasBaselineOf({ y, fit }, label) {
  const finite = y.filter(Number.isFinite);
  const slack = SAME_BASELINE * (finite.reduce((a, b) => Math.max(a, b), -Infinity) - finite.reduce((a, b) => Math.min(a, b), Infinity));
  return Boolean(fit) && !label.baseline.some((value, i) => Math.abs(value - fit.baseline[i]) > slack);
}

/** The baseline to compare with, the one in the trace's label where that differs, and the alternative. */
function otherBaselines(trace) {
  const [overlay, label, others] = [$("#overlay").value && answerTo("overlay"), freshAnswerTo("label"), []];
  if (overlay?.baseline?.length === trace.y.length) others.push([overlay.name, overlay.baseline, { color: COLOURS.overlay, width: 1.5 }]);
  if (label?.baseline?.length === trace.y.length && !hasBaselineOf(trace, label)) {
    others.push(["saved label", label.baseline, { color: COLOURS.overlay, width: 1.5, dash: "dash" }]);
  }
  const { alternative } = trace;
  if (alternative) others.push([`humps: ${alternative.humps}`, alternative.baseline, { color: COLOURS.alternative, width: 2, dash: "dash" }, { uid: "alternative" }]);
  return others;
}

/** A button on the alternative baseline, where that lies furthest from the baseline. */
function offer({ axis: { x, reversed }, fit, alternative }, points) {
  const apart = (i) => Math.abs(alternative.baseline[i] - fit.baseline[i]) || 0;
  const furthest = points.reduce((best, i) => (apart(i) > apart(best) ? i : best));
  const isOnLeft = (points.indexOf(furthest) < points.length / 2) !== reversed;
  return {
    xanchor: isOnLeft ? "left" : "right",
    x: x[furthest], y: alternative.baseline[furthest], text: `Click to ${alternative.humps} humps`, hovertext: "For this trace only",
    captureevents: true, showarrow: false, font: { color: "white" }, bgcolor: COLOURS.alternative, borderpad: 3,
    yanchor: alternative.baseline[furthest] < fit.baseline[furthest] ? "bottom" : "top",
  };
}

/** A click on the alternative baseline takes it. The first half of a double click, which resets the zoom, is none. */
function enableTaking(chart) {
  let waiting;
  function take(id) {
    if (shown()?.id === id && shown().alternative) setOwn("humps", shown().alternative.humps);
  }
  chart.on("plotly_clickannotation", () => take(shown()?.id));
  chart.on("plotly_click", ({ points, event }) => {
    if (points[0].data.uid === "alternative" && event.detail < 2) waiting = setTimeout(take, DOUBLE_CLICK_MS, shown()?.id);
  });
  chart.addEventListener("mousedown", () => clearTimeout(waiting), true);
}

let dragmode = "zoom";
let lastDrawn = null;

export async function drawChart(trace) {
  const chart = $("#chart");
  const { axis, fit } = trace;
  const range = xZoom(trace);
  state.xZoom = range;
  const points = thinned(axis, trace.y, range, MOST_DRAWN);
  const x = points.map((i) => axis.x[i]);
  const pick = (values) => points.map((i) => values[i]);
  const line = (name, y, style, more) => ({ name, x, y, mode: "lines", line: style, hoverinfo: "x+y", ...more });

  const raw = pick(trace.y);
  const data = [line("raw", raw, { color: COLOURS.raw, width: 1 }, { uid: "raw" })];
  const corrected = fit ? points.map((i) => fit.signal[i] + fit.level) : [];
  if (fit?.uncertainty) data.push(uncertainty(axis, fit, points));
  if (fit) {
    data.push(
      line("baseline", pick(fit.baseline), { color: COLOURS.baseline, width: 2 }, { uid: "baseline" }),
      ...peakShading(trace, x, corrected, fit.level),
      line("corrected", corrected, { color: COLOURS.corrected, width: 1 }, { uid: "corrected", yaxis: "y2" }),
    );
  }
  const others = otherBaselines(trace);
  data.push(...others.map(([name, baseline, ...style]) => line(asText(name), pick(baseline), ...style)));
  data.push(anchorDots(trace, true), anchorDots(trace, false));

  const ends = range ?? [axis.low, axis.high];
  const curves = [fit?.baseline, ...others.map(([, baseline]) => baseline)].filter(Boolean).flatMap(pick);
  // The raw axis holds still while marks are made.
  const sameScale = JSON.stringify([trace.id, range, raw[0], raw.length, { ...recipe().fitting, mask: 0, anchors: 0 }, tool() === "zoom" && [trace.key, others.length]]);
  const title = (text) => ({ text, font: { size: 12 }, standoff: 6 });
  const isNew = !chart.data;
  const layout = {
    ...sizeOf(chart), margin: { ...MARGIN, autoexpand: false }, font: FONT, dragmode,
    shapes: [...stretchShapes(trace), ...windowShapes(upperStart() - GAP)],
    annotations: trace.alternative && state.view === "trace" && tool() === "zoom" ? [offer(trace, points)] : [],
    showlegend: state.view === "trace" || state.view === "peaks", legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    xaxis: { ...AXIS, anchor: "y2", zeroline: false, title: title(xTitle(trace)), range: axis.reversed ? ends.toReversed() : [...ends] },
    yaxis: { ...AXIS, domain: [upperStart(), 1], zeroline: false, title: title(state.view === "trace" ? rawTitle(trace) : "raw"), range: rawRange(trace, raw, curves, sameScale) },
    yaxis2: { ...AXIS, domain: [0, upperStart() - GAP], title: title(correctedTitle(fit)), range: correctedRange(trace, corrected) },
  };
  const picture = JSON.stringify([data, layout]); // far quicker than drawing it again
  if (picture === lastDrawn) return;
  lastDrawn = picture;
  await Plotly.react(chart, data, layout, config(["zoom2d", "pan2d", "autoScale2d", "toImage"]));
  if (isNew) {
    enableTaking(chart);
    chart.on("plotly_relayout", (changes) => {
      lastDrawn = null;
      dragmode = changes.dragmode ?? dragmode;
      if (shown() && takeZoom(changes, chart.layout, shown())) drawChart(shown());
    });
  }
}
