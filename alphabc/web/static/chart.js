// One trace: raw and baseline above, corrected below, with the user's marks, peaks and windows.
import { nearest, thinned } from "./axis.js";
import { $ } from "./dom.js";
import { asText, COLOURS, config, correctedTitle, FONT, rawTitle, sizeOf, xTitle } from "./plotting.js";
import { peakShading, windowShapes } from "./shading.js";
import { fitOf, otherOf, signalOf, state, tool } from "./state.js";
import { correctedRange, rawRange, takeZoom, xZoom } from "./zoom.js";

const STRETCHES = { peak: "#f59f0033", baseline: "#2f9e4430", wrong: "#e0313130" };
const MOST_DRAWN = 3000;
const MARGIN = { l: 74, r: 12, t: 26, b: 44 };
const AXIS = { gridcolor: "#eef1f4", zerolinecolor: "#c5ccd3", exponentformat: "e" };
const GAP = 0.05;
const DOUBLE_CLICK_MS = 350;

/** Where the upper panel starts, from the bottom: the panel being worked on is the larger. */
const upperStart = () => (state.view === "trace" ? 0.38 : 0.68);

/** The place, within the chart, of the panel that this view's tools work on. */
export function workingPanel() {
  const { width, height } = sizeOf($("#chart"));
  const inner = height - MARGIN.t - MARGIN.b;
  const [top, bottom] = state.view === "trace" ? [1, upperStart()] : [upperStart() - GAP, 0];
  return { left: MARGIN.l, width: width - MARGIN.l - MARGIN.r, top: MARGIN.t + (1 - top) * inner, height: (top - bottom) * inner };
}

function uncertainty({ x }, fit, shown) {
  const known = shown.filter((i) => Number.isFinite(fit.baseline[i]));
  const back = known.toReversed();
  return {
    name: "uncertainty (90%)", uid: "uncertainty", mode: "none", fill: "toself", fillcolor: "#d9480f30", hoverinfo: "skip",
    x: [...known, ...back].map((i) => x[i]),
    y: [...known.map((i) => fit.baseline[i] + fit.uncertainty[i]), ...back.map((i) => fit.baseline[i] - fit.uncertainty[i])],
  };
}

/** Where the anchors that all traces share lie on this one. */
export function sharedAnchors({ axis, y, file }) {
  return file.choices.anchors.map((anchor) => {
    if (Array.isArray(anchor)) return anchor;
    const point = nearest(axis, anchor);
    return [axis.x[point], y[point]];
  });
}

function dots(name, points, symbol) {
  return {
    name, x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: "markers", showlegend: false, hoverinfo: "x+y",
    marker: { size: 10, symbol, color: "white", line: { color: COLOURS.baseline, width: 2.5 } },
  };
}

function stretchShapes({ marks, file }) {
  const shape = (text, fillcolor, [x0, x1]) => ({
    type: "rect", x0, x1, yref: "paper", y0: upperStart(), y1: 1, fillcolor, line: { width: 0 }, layer: "below",
    label: { text, textposition: "top center", font: { size: 11 } },
  });
  return [
    ...file.choices.mask.map((stretch) => shape("peak (all)", STRETCHES.peak, stretch)),
    ...Object.entries(STRETCHES).flatMap(([kind, colour]) => marks[kind].map((stretch) => shape(kind, colour, stretch))),
  ];
}

/** The overlay, and a reopened label's own baseline where the fit no longer gives it. */
function otherBaselines(trace, fit) {
  const others = state.overlay?.trace === trace && state.overlay.baseline ? [state.overlay] : [];
  const stored = trace.file.stored;
  if (stored?.baseline.length !== trace.y.length) return others;
  const differs = (value, i) => Math.abs(value - fit.baseline[i]) > 1e-6 * Math.abs(value);
  return !fit || stored.baseline.some(differs) ? [...others, { ...stored, dash: "dash" }] : others;
}

/** A button on the other reading's line, where that lies furthest from the baseline. */
function offer({ x, reversed }, fit, other, shown) {
  const apart = (i) => Math.abs(other.baseline[i] - fit.baseline[i]) || 0;
  const furthest = shown.reduce((best, i) => (apart(i) > apart(best) ? i : best));
  const isOnLeft = (shown.indexOf(furthest) < shown.length / 2) !== reversed;
  return {
    xanchor: isOnLeft ? "left" : "right",
    x: x[furthest], y: other.baseline[furthest], text: `Click to ${other.word} humps`, hovertext: "This sets Humps for all open traces",
    captureevents: true, showarrow: false, font: { color: "white" }, bgcolor: COLOURS.other, borderpad: 3,
    yanchor: other.baseline[furthest] < fit.baseline[furthest] ? "bottom" : "top",
  };
}

/** The chart sends "take" for a click on the other reading. The first half of a double click, which resets the zoom, is none. */
function enableTaking(chart) {
  const take = () => chart.dispatchEvent(new Event("take"));
  let waiting;
  chart.on("plotly_clickannotation", take);
  chart.on("plotly_click", ({ points, event }) => {
    if (points[0].data.uid === "other" && event.detail < 2) waiting = setTimeout(take, DOUBLE_CLICK_MS);
  });
  chart.addEventListener("mousedown", () => clearTimeout(waiting), true);
}

let dragmode = "zoom";

export async function drawChart() {
  const [chart, trace] = [$("#chart"), state.current];
  const { axis } = trace;
  const fit = fitOf(trace);
  const range = xZoom(trace);
  const shown = thinned(axis, trace.y, range, MOST_DRAWN);
  const x = shown.map((i) => axis.x[i]);
  const line = (name, y, style, more) => ({ name, x, y, mode: "lines", line: style, hoverinfo: "x+y", ...more });
  const pick = (values) => shown.map((i) => values[i]);

  const raw = pick(trace.y);
  const data = [line("raw", raw, { color: COLOURS.raw, width: 1 }, { uid: "raw" })];
  const curves = [];
  let corrected = [];
  if (fit) {
    const { values, level } = signalOf(fit);
    corrected = shown.map((i) => values[i] + level);
    curves.push(...pick(fit.baseline));
    if (fit.uncertainty) data.push(uncertainty(axis, fit, shown));
    data.push(
      line("baseline", pick(fit.baseline), { color: COLOURS.baseline, width: 2 }, { uid: "baseline" }),
      ...peakShading(trace, x, corrected, level),
      line("corrected", corrected, { color: COLOURS.corrected, width: 1 }, { uid: "corrected", yaxis: "y2" }),
    );
  }
  const others = otherBaselines(trace, fit);
  for (const { name, baseline, dash } of others) {
    curves.push(...pick(baseline));
    data.push(line(asText(name), pick(baseline), { color: COLOURS.overlay, width: 1.5, dash }));
  }
  const other = otherOf(trace);
  if (other) {
    curves.push(...pick(other.baseline));
    data.push(line(`humps: ${other.word}`, pick(other.baseline), { color: COLOURS.other, width: 2, dash: "dash" }, { uid: "other" }));
  }
  data.push(dots("shared anchors", sharedAnchors(trace), "diamond"), dots("anchors", trace.marks.anchors, "circle"));

  const ends = range ?? [axis.low, axis.high];
  const sameScale = JSON.stringify([trace.id, trace.plain?.id, range, state.overlay?.key, state.other?.baseline && state.other.key]);
  const title = (text) => ({ text, font: { size: 12 }, standoff: 8 });
  const isNew = !chart.data;
  await Plotly.react(chart, data, {
    ...sizeOf(chart), margin: { ...MARGIN, autoexpand: false }, font: FONT, dragmode,
    shapes: [...stretchShapes(trace), ...windowShapes(trace, upperStart() - GAP)],
    annotations: other && tool() === "zoom" ? [offer(axis, fit, other, shown)] : [],
    showlegend: state.view !== "map", legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    xaxis: { ...AXIS, anchor: "y2", zeroline: false, title: title(xTitle(trace)), range: axis.reversed ? ends.toReversed() : [...ends] },
    yaxis: { ...AXIS, domain: [upperStart(), 1], zeroline: false, title: title(rawTitle(trace)), range: rawRange(trace, raw, curves, sameScale) },
    yaxis2: { ...AXIS, domain: [0, upperStart() - GAP], title: title(correctedTitle(fit)), range: correctedRange(trace, corrected) },
  }, config(["zoom2d", "pan2d", "autoScale2d", "toImage"]));
  if (isNew) {
    enableTaking(chart);
    chart.on("plotly_relayout", (changes) => {
      dragmode = changes.dragmode ?? dragmode;
      if (takeZoom(changes, chart.layout, state.current)) drawChart();
    });
  }
}
