// The areas of tracked peaks and windows, from trace to trace.
import { answerTo, freshAnswerTo } from "./answers.js";
import { $, element, fill } from "./dom.js";
import { asText, config, FONT, sizeOf } from "./plotting.js";
import { recipe, state } from "./state.js";
import { tell } from "./status.js";
import { dataTraces } from "./traces.js";
import { edit, select } from "./update.js";

/** With more traces than this, the markers would hide the line. */
const MOST_MARKED = 200;

const chosen = () => ({ peaks: {}, windows: {}, relative_to: null, ...recipe().track });
const entries = () => ["peaks", "windows"].flatMap((sort) => Object.entries(chosen()[sort]).map(([name, place]) => ({ sort, name, place })));

function follow(list, standard = chosen().relative_to) {
  const named = (sort) => Object.fromEntries(list.filter((each) => each.sort === sort).map(({ name, place }) => [name, place]));
  const relative_to = list.some(({ name }) => name === standard) ? standard : null;
  const track = list.length ? { peaks: named("peaks"), windows: named("windows"), relative_to } : undefined;
  edit("change what is tracked", { recipe: { ...recipe(), track } });
}

/** The name is never a whole number, as JavaScript would put those first and so reorder the columns. */
export const followPeak = (x) => follow([...entries(), { sort: "peaks", name: `peak ${x}`, place: x }]);
export const followWindow = (ends) => follow([...entries(), { sort: "windows", name: ends.join(":"), place: ends }]);

export function unfollowAt(x) {
  const { runs = [], peaks = [] } = freshAnswerTo("curve") ?? {};
  const run = runs.findIndex(([file, number]) => file === state.selected.file && number === state.selected.number);
  const hit = peaks.findLast(({ start, end }) => start[run] <= x && x <= end[run]);
  if (hit && entries().length) follow(entries().filter(({ name }) => name !== hit.name));
}

function rename(from, input) {
  const to = input.value.trim();
  if (!to || entries().some(({ name }) => name === to)) {
    input.value = from;
    return tell("Each tracked peak needs a name of its own.");
  }
  const { relative_to } = chosen();
  follow(entries().map((each) => (each.name === from ? { ...each, name: to } : each)), relative_to === from ? to : relative_to);
}

function drawChoices() {
  const names = entries().map(({ name }) => name);
  const entry = (name) => element("span", {},
    element("input", { type: "text", value: name, ariaLabel: `Name of ${name}`, onchange: ({ target }) => rename(name, target) }),
    element("button", { className: "close", ariaLabel: `Stop tracking ${name}`, onclick: () => follow(entries().filter((each) => each.name !== name)) }, "\u00d7"));
  fill($("#tracked"), names, () => names.map(entry));
  fill($("#standard"), names, () => [new Option("nothing", ""), ...names.map((name) => new Option(name))]);
  Object.assign($("#standard"), { value: chosen().relative_to ?? "", disabled: names.length < 2, onchange: ({ target }) => follow(entries(), target.value) });
}

function pick({ points }) {
  const [file, number] = answerTo("curve").runs[points[0].pointNumber];
  const trace = dataTraces().find((each) => each.file.id === file && each.number === number);
  if (trace) select(trace);
}

export async function drawCurve(trace) {
  const [plot, curve] = [$("#curve"), answerTo("curve")];
  drawChoices();
  plot.classList.toggle("blank", !curve?.peaks);
  if (!curve?.peaks) return;
  const x = curve.values ?? curve.runs.map((_, run) => run + 1);
  const here = x[curve.runs.findIndex(([file, number]) => file === trace.file.id && number === trace.number)];
  // The standard keeps its own area, which has no place among ratios.
  const data = curve.peaks.filter(({ name }) => name !== curve.standard).map(({ name, area, flags }) => ({
    name: asText(name), x, y: area, mode: x.length > MOST_MARKED ? "lines" : "lines+markers", line: { width: 1.5 },
    marker: { size: 7, symbol: flags.map((flag) => (flag ? "circle-open" : "circle")) },
    text: curve.names.map((run, k) => asText(`${run} ${flags[k].replaceAll("_", " ")}`)), hovertemplate: "%{text}: %{y:.5~g}",
  }));
  const axis = (text) => ({ title: { text: asText(text), font: { size: 12 }, standoff: 6 }, gridcolor: "#eef1f4", zerolinecolor: "#c5ccd3", exponentformat: "e" });
  const isNew = !plot.data;
  await Plotly.react(plot, data, {
    ...sizeOf(plot), margin: { l: 66, r: 8, t: 24, b: 40 }, font: FONT, hovermode: "closest",
    showlegend: true, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
    shapes: here === undefined ? [] : [{ type: "line", x0: here, x1: here, yref: "paper", y0: 0, y1: 1, layer: "below", line: { color: "#b5d3f0", width: 6 } }],
    xaxis: { ...axis(curve.values ? curve.values_label : "trace"), dtick: !curve.values && x.length < 8 ? 1 : undefined },
    yaxis: { ...axis(curve.area_label), rangemode: "tozero", tickformat: "~g" },
  }, config(["zoom2d", "autoScale2d", "toImage"]));
  if (isNew) plot.on("plotly_click", pick);
}
