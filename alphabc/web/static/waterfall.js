// Liu's waterfall. Many traces would merge into a slab, so an evenly spaced few stand for them.
import { answerTo } from "./answers.js";
import { $, counted } from "./dom.js";
import { COLOURS, config, correctedTitle, FONT, rawTitle, sizeOf, xTitle } from "./plotting.js";
import { dataTraces } from "./traces.js";

/** With no more than these, Plotly would put ticks between traces. */
const FEW_TRACES = 5;
const FRONT_TO_BACK = [[0, "#0b3c6f"], [0.5, "#1c9099"], [1, "#8fc93a"]];

/** All traces of a kind make one line with breaks, which WebGL draws quickly. */
function lines(name, traces, heights, style) {
  const drawn = traces.filter((trace) => trace[heights]);
  const joined = (values) => drawn.flatMap((trace) => [...values(trace), null]);
  const y = drawn.flatMap(({ x, place }) => Array(x.length + 1).fill(place + 1));
  return {
    type: "scatter3d", mode: "lines", name, x: joined(({ x }) => x), y, z: joined((trace) => trace[heights]),
    line: { color: y, colorscale: FRONT_TO_BACK, ...style }, hoverinfo: "skip",
  };
}

export function drawWaterfall(current) {
  const { traces, count, layer, refusal } = answerTo("waterfall") ?? {};
  $("#waterfall").classList.toggle("blank", !traces);
  $("#sampled").textContent = refusal ?? "";
  if (!traces) return;
  const [spaced, selected] = [traces.slice(0, -1), traces.slice(-1)];
  const unlike = dataTraces().length - count;
  $("#sampled").textContent = [
    spaced.length < count && `${spaced.length} of ${counted(count, "trace")}, evenly spaced, and the selected one.`,
    unlike && `Left out: ${counted(unlike, "trace")} in other units, or on another range of x.`,
  ].filter(Boolean).join(" ");

  const data = [lines(layer, spaced, "y", { width: 2 })];
  if (layer === "raw") data.push(lines("baseline", spaced, "baseline", { color: COLOURS.baseline, width: 1.5 }));
  data.push(lines("selected", selected, "y", { color: "#c2255c", width: 4 }));
  const axis = (text) => ({ title: { text }, showspikes: false });
  return Plotly.react($("#waterfall"), data, {
    ...sizeOf($("#waterfall")), margin: { l: 0, r: 0, t: 0, b: 0 }, font: FONT, uirevision: "kept", legend: { orientation: "h", x: 0, y: 1 },
    scene: {
      xaxis: { ...axis(xTitle(current)), autorange: current.axis.reversed ? "reversed" : true },
      yaxis: { ...axis("trace"), dtick: count <= FEW_TRACES ? 1 : undefined },
      zaxis: axis(layer === "raw" ? rawTitle(current) : correctedTitle(current.fit)), hovermode: false,
      aspectratio: { x: 1.7, y: 1.6, z: 0.6 }, camera: { eye: { x: 0.7, y: -2.2, z: 1.45 }, center: { x: 0, y: 0, z: -0.25 } },
    },
  }, { ...config(["tableRotation", "zoom3d", "pan3d", "resetCameraLastSave3d", "toImage"]), displayModeBar: true });
}
