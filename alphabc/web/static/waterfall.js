// Liu's waterfall. Many traces would merge into a slab, so an evenly spaced few stand for them.
import { thinned } from "./axis.js";
import { $, counted } from "./dom.js";
import { COLOURS, config, correctedTitle, FONT, rawTitle, sizeOf, xTitle } from "./plotting.js";
import { filesUnder, fitOf, shownChoices, signalOf, state } from "./state.js";
import { xZoom } from "./zoom.js";

/** Points drawn of all traces together, and at most of one. */
const MOST_POINTS = 60000;
const MOST_TRACE_POINTS = 1200;
/** With no more than these, Plotly would put ticks between traces. */
const FEW_TRACES = 5;
const FRONT_TO_BACK = [[0, "#0b3c6f"], [0.5, "#1c9099"], [1, "#8fc93a"]];

function evenlySpaced(count, most) {
  if (count <= most) return [...Array(count).keys()];
  return Array.from({ length: most }, (_, k) => Math.round((k * (count - 1)) / (most - 1)));
}

// Each gives the height of a trace's point.
const raw = (trace) => (i) => trace.y[i];
const baseline = (trace) => (i) => fitOf(trace)?.baseline[i];
function corrected(trace) {
  const signal = fitOf(trace) && signalOf(fitOf(trace));
  return (i) => signal && signal.values[i] + signal.level;
}

export function drawWaterfall() {
  const traces = filesUnder(shownChoices()).flatMap((file) => file.traces);
  const numbers = evenlySpaced(traces.length, Number($("#depth").value));
  const each = Math.min(MOST_TRACE_POINTS, Math.floor(MOST_POINTS / numbers.length));
  const showsRaw = $("#layer").value === "raw";
  const { current } = state;
  $("#sampled").textContent = numbers.length < traces.length
    ? `${numbers.length} of ${counted(traces.length, "trace")}, evenly spaced, and the selected one` : "";

  // All traces of a kind make one line with breaks, which WebGL draws quickly.
  function lines(name, members, heights, style) {
    const [x, y, z] = [[], [], []];
    for (const number of members) {
      const trace = traces[number];
      const height = heights(trace);
      const outline = showsRaw || !fitOf(trace) ? trace.y : signalOf(fitOf(trace)).values;
      for (const i of thinned(trace.axis, outline, xZoom(trace), each)) {
        x.push(trace.axis.x[i]);
        y.push(number + 1);
        z.push(height(i));
      }
      x.push(null);
      y.push(number + 1);
      z.push(null);
    }
    return { type: "scatter3d", mode: "lines", name, x, y, z, line: { color: y, colorscale: FRONT_TO_BACK, ...style }, hoverinfo: "skip" };
  }

  const main = showsRaw ? raw : corrected;
  const data = [lines($("#layer").value, numbers, main, { width: 2 })];
  if (showsRaw) data.push(lines("baseline", numbers, baseline, { color: COLOURS.baseline, width: 1.5 }));
  data.push(lines("selected", [traces.indexOf(current)], main, { color: "#c2255c", width: 4 }));
  const axis = (text) => ({ title: { text }, showspikes: false });
  return Plotly.react($("#waterfall"), data, {
    ...sizeOf($("#waterfall")), margin: { l: 0, r: 0, t: 0, b: 0 }, font: FONT, uirevision: "kept", legend: { orientation: "h", x: 0, y: 1 },
    scene: {
      xaxis: { ...axis(xTitle(current)), autorange: current.axis.reversed ? "reversed" : true },
      yaxis: { ...axis("trace"), dtick: traces.length <= FEW_TRACES ? 1 : undefined },
      zaxis: axis(showsRaw ? rawTitle(current) : correctedTitle(fitOf(current))), hovermode: false,
      aspectratio: { x: 1.7, y: 1.6, z: 0.6 }, camera: { eye: { x: 0.7, y: -2.2, z: 1.45 }, center: { x: 0, y: 0, z: -0.25 } },
    },
  }, { ...config(["tableRotation", "zoom3d", "pan3d", "resetCameraLastSave3d", "toImage"]), displayModeBar: true });
}
