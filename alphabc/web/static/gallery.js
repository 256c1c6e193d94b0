// Small pictures of all traces with their baselines, worst first.
import { answerTo, GALLERY_PAGE } from "./answers.js";
import { $, breakable, element, fill } from "./dom.js";
import { statusOf } from "./list.js";
import { COLOURS } from "./plotting.js";
import { state } from "./state.js";
import { dataTraces, title } from "./traces.js";
import { select } from "./update.js";

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function picture({ x, y, baseline, is_reversed }) {
  const heights = [...y, ...(baseline ?? [])].filter(Number.isFinite);
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const across = (i) => Math.abs(x[i] - (is_reversed ? x.at(-1) : x[0])) / (x.at(-1) - x[0] || 1);
  const step = (value, i, values) => `${Number.isFinite(values[i - 1]) ? "L" : "M"}${across(i)} ${(high - value) / (high - low || 1)}`;
  const path = (values, stroke, width) => svg("path", {
    stroke, "stroke-width": width, d: [...values].map((...point) => (Number.isFinite(point[0]) ? step(...point) : "")).join(""),
  });
  return svg("svg", { viewBox: "0 -0.03 1 1.06", preserveAspectRatio: "none", "aria-hidden": true }, path(y, COLOURS.raw, 1), path(baseline ?? [], COLOURS.baseline, 1.5));
}

function card(trace) {
  function open() {
    state.view = "trace";
    select(trace);
  }
  return element("button", { className: "card", onclick: open },
    element("span", { className: "row" }, element("b", {}, ...breakable(title(trace))), element("span", statusOf(trace))),
    picture(trace),
    element("span", { className: "note" }, trace.reason));
}

export function drawGallery() {
  const total = dataTraces().length;
  state.galleryPage = Math.max(0, Math.min(state.galleryPage, Math.ceil(total / GALLERY_PAGE) - 1));
  const [first, answer] = [GALLERY_PAGE * state.galleryPage, answerTo("gallery")];
  $("#earlier").hidden = $("#later").hidden = total <= GALLERY_PAGE;
  $("#earlier").disabled = first === 0;
  $("#later").disabled = first + GALLERY_PAGE >= total;
  $("#gallery-range").textContent = answer?.refusal ?? `${first + 1} to ${Math.min(first + GALLERY_PAGE, total)} of ${total}, worst first`;
  fill($("#gallery"), answer?.key, () => (answer?.traces ?? []).map(card));
}
