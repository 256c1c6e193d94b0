// Peaks and windows as they are drawn on the corrected trace.
import { answerTo } from "./answers.js";
import { asText } from "./plotting.js";
import { recipe, state } from "./state.js";

/** Neighbours take turns, so that the border between two shows; a rider lies on top of its parent. */
const FILLS = { even: "#1864ab45", odd: "#0ca67850", rider: "#f59f00b0" };
/** Numbers keep this share of the chart's width apart. The taller peak gets one, and zooming shows the rest. */
const NUMBER_SPACING = 0.02;

function interpolate(x, y, at) {
  const right = x.findIndex((value) => value >= at);
  if (right <= 0) return y.at(right);
  return y[right - 1] + ((y[right] - y[right - 1]) * (at - x[right - 1])) / (x[right] - x[right - 1]);
}

function spacedOut(peaks, width) {
  const kept = [];
  for (const peak of peaks.toSorted((a, b) => Math.abs(b.height) - Math.abs(a.height))) {
    if (kept.every(({ position }) => Math.abs(position - peak.position) >= NUMBER_SPACING * width)) kept.push(peak);
  }
  return kept;
}

function rowsOf(trace) {
  if (state.view === "peaks") return answerTo("peaks")?.rows ?? [];
  const tracked = state.view === "curve" && answerTo("curve");
  const run = tracked?.runs?.findIndex(([file, number]) => file === trace.file.id && number === trace.number) ?? -1;
  if (run < 0) return [];
  return tracked.peaks.map((peak) => Object.fromEntries(Object.entries(peak).map(([name, values]) => [name, name === "name" ? values : values[run]])));
}

/** Lines for Plotly that shade each peak, given the points (`x` ascending) of the corrected trace as drawn. */
export function peakShading(trace, x, y, level) {
  const visible = rowsOf(trace)
    .map((peak, index) => ({ ...peak, number: index + 1 }))
    .filter(({ start, end, area }) => area !== null && end > x[0] && start < x.at(-1));
  if (!visible.length) return [];
  const outlines = { even: [], odd: [], rider: [] };
  const ticks = [];
  const inOrder = visible.toSorted((a, b) => a.start - b.start || b.end - a.end);
  let covered = -Infinity;
  for (const { start, end, start_level, end_level, number } of inOrder) {
    const rides = end <= covered;
    covered = Math.max(covered, end);
    const feet = [[start, level + start_level], [end, level + end_level]];
    const along = x.flatMap((at, k) => (start < at && at < end && Number.isFinite(y[k]) ? [[at, y[k]]] : []));
    const turn = number % 2 ? "odd" : "even";
    outlines[rides ? "rider" : turn].push(
      feet[0], [start, interpolate(x, y, start)], ...along, [end, interpolate(x, y, end)], feet[1], [null, null]);
    ticks.push(...feet);
  }
  const series = (name, points, more) => ({
    name, x: points.map(([at]) => at), y: points.map(([, height]) => height), yaxis: "y2", showlegend: false, hoverinfo: "skip", ...more,
  });
  const numbered = spacedOut(visible.filter(({ position }) => x[0] <= position && position <= x.at(-1)), x.at(-1) - x[0]);
  return [
    ...Object.entries(outlines).map(([turn, points]) => series(`${turn} peaks`, points, { mode: "none", fill: "toself", fillcolor: FILLS[turn] })),
    series("limits", ticks, { mode: "markers", marker: { symbol: "line-ns-open", size: 14, color: "#1f2830" } }),
    series("numbers", numbered.map(({ position }) => [position, interpolate(x, y, position)]), {
      mode: "text", cliponaxis: false, text: numbered.map(({ name, number }) => asText(name ?? String(number))), textfont: { size: 11 },
      textposition: numbered.map(({ height }) => (height < 0 ? "bottom center" : "top center")),
    }),
  ];
}

export function windowShapes(top) {
  if (state.view !== "peaks" && state.view !== "map") return [];
  return recipe().peaks.windows.map(([x0, x1], number) => ({
    type: "rect", x0, x1, yref: "paper", y0: 0, y1: top, layer: "below", line: { width: 1, color: "#1864ab60" },
    fillcolor: state.view === "map" && number === state.mapShows ? "#1864ab35" : "#1864ab10",
  }));
}
