// The two Plotly views. Only what is drawn is thinned; fits always use every point.
import { $ } from "./api.js";

const COLOURS = { raw: "#59636e", baseline: "#d9480f", corrected: "#1864ab", overlay: "#7048e8" };
const STRETCHES = { peak: "#f59f0033", baseline: "#2f9e4430", wrong: "#e0313130" };
const MOST_DRAWN = 3000;
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]] };
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1f2830" };
export const MARGIN = { l: 62, r: 12, t: 26, b: 28 };
export const UPPER = 0.38; // where the upper panel starts, from the bottom

const asText = (name) => name.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Indices, by ascending x, of the lowest and highest points of each slice of the visible range. */
function thinned({ x, y, order }, range) {
  let shown = order;
  if (range) {
    const first = order.findIndex((i) => x[i] >= Math.min(...range));
    const last = order.findLastIndex((i) => x[i] <= Math.max(...range));
    shown = order.slice(Math.max(0, first - 1), last + 2);
  }
  if (shown.length <= MOST_DRAWN) return shown;
  const size = Math.ceil((2 * shown.length) / MOST_DRAWN);
  const kept = [order[0]];
  for (let start = 0; start < shown.length; start += size) {
    let [low, high] = [start, start];
    for (let k = start; k < Math.min(start + size, shown.length); k++) {
      const value = y[shown[k]];
      if (value === null) continue;
      if (y[shown[low]] === null || value < y[shown[low]]) low = k;
      if (y[shown[high]] === null || value > y[shown[high]]) high = k;
    }
    kept.push(shown[Math.min(low, high)], shown[Math.max(low, high)]);
  }
  return [...kept, order.at(-1)];
}

let drawn = null;

export async function drawTrace(trace, fit, overlay) {
  const chart = $("#chart");
  const fresh = drawn === null;
  const zoomed = drawn?.trace === trace && !chart.layout.xaxis.autorange;
  drawn = { trace, fit, overlay };
  trace.order ??= [...trace.x.keys()].sort((a, b) => trace.x[a] - trace.x[b]);
  const shown = thinned(trace, zoomed ? chart.layout.xaxis.range : null);
  const x = shown.map((i) => trace.x[i]);
  const line = (name, values, color, width, more = {}) => ({
    name, x, y: shown.map((i) => values[i]), mode: "lines", line: { color, width }, hoverinfo: "x+y", ...more,
  });
  const data = [line("raw", trace.y, COLOURS.raw, 1)];
  if (fit?.uncertainty) {
    const known = shown.filter((i) => fit.baseline[i] !== null);
    const round = [...known, ...known.toReversed()];
    const y = round.map((i, k) => fit.baseline[i] + (k < known.length ? 1 : -1) * fit.uncertainty[i]);
    data.push({ name: "90% band", x: round.map((i) => trace.x[i]), y, mode: "none", fill: "toself", fillcolor: "#d9480f30", hoverinfo: "skip" });
  }
  if (fit) data.push(line("baseline", fit.baseline, COLOURS.baseline, 2), line("corrected", fit.corrected, COLOURS.corrected, 1, { yaxis: "y2" }));
  if (overlay) data.push(line(asText(overlay.name), overlay.baseline, COLOURS.overlay, 1.5));
  const { anchors } = trace.marks;
  data.push({
    name: "anchors", x: anchors.map((a) => a[0]), y: anchors.map((a) => a[1]), mode: "markers", showlegend: false,
    marker: { size: 10, color: "white", line: { color: COLOURS.baseline, width: 2.5 } },
  });
  const shapes = Object.entries(STRETCHES).flatMap(([kind, fillcolor]) => trace.marks[kind].map(([x0, x1]) => ({
    type: "rect", x0, x1, yref: "paper", y0: UPPER, y1: 1, fillcolor, line: { width: 0 }, layer: "below",
    label: { text: kind, textposition: "top center", font: { size: 11 } },
  })));
  const axis = { gridcolor: "#eef1f4", zerolinecolor: "#c5ccd3", exponentformat: "e" };
  await Plotly.react(chart, data, {
    margin: { ...MARGIN, autoexpand: false }, font: FONT, shapes, uirevision: trace.key,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { ...axis, anchor: "y2", zeroline: false, autorange: trace.x[0] > trace.x.at(-1) ? "reversed" : true },
    yaxis: { ...axis, domain: [UPPER, 1], zeroline: false },
    yaxis2: { ...axis, domain: [0, UPPER - 0.05] },
  }, CONFIG);
  if (fresh) chart.on("plotly_relayout", () => drawn.trace.x.length > MOST_DRAWN && drawTrace(drawn.trace, drawn.fit, drawn.overlay));
}

/** Liu's waterfall. All traces of a colour make one line with breaks, which WebGL draws quickly. */
export function drawWaterfall(traces, current) {
  const stride = Math.max(1, traces.reduce((sum, trace) => sum + trace.sketch.length, 0) / 100000);
  const lines = (name, color, width, members, valueOf, skip) => {
    const [x, y, z] = [[], [], []];
    for (const number of members) {
      const trace = traces[number];
      for (let place = 0; place < trace.sketch.length; place += skip) {
        x.push(trace.x[trace.sketch[Math.floor(place)]]);
        y.push(number + 1);
        z.push(valueOf(trace, Math.floor(place)));
      }
      for (const values of [x, y, z]) values.push(null);
    }
    return { type: "scatter3d", mode: "lines", name, x, y, z, line: { color, width }, hoverinfo: "skip" };
  };
  const raw = (trace, k) => trace.y[trace.sketch[k]];
  const data = [
    lines("raw", COLOURS.raw, 1.5, traces.keys(), raw, stride),
    lines("baseline", COLOURS.baseline, 2, traces.keys(), (trace, k) => trace.sketch_baseline[k], stride),
    lines("selected", COLOURS.corrected, 4, [traces.indexOf(current)], raw, 1),
  ];
  const axis = (text) => ({ title: { text }, showspikes: false });
  return Plotly.react($("#waterfall"), data, {
    margin: { l: 0, r: 0, t: 0, b: 0 }, font: FONT, uirevision: "kept", legend: { orientation: "h", x: 0, y: 1 },
    scene: {
      xaxis: axis("x"), yaxis: axis("trace"), zaxis: axis("intensity"), hovermode: false,
      aspectratio: { x: 1.7, y: 1.3, z: 0.75 }, camera: { eye: { x: 0.8, y: -2.35, z: 1.05 }, center: { x: 0, y: 0, z: -0.2 } },
    },
  }, { ...CONFIG, displayModeBar: true, modeBarButtons: [["tableRotation", "zoom3d", "pan3d", "resetCameraLastSave3d", "toImage"]] });
}
