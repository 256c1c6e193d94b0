// What is said above the chart. It is about the selected trace, or names the files that it is about.
import { answerTo, freshAnswerTo } from "./answers.js";
import { choose } from "./controls.js";
import { $, element, fill } from "./dom.js";
import { setForFile, setOwn } from "./editing.js";
import { dataFiles, selectedFile, state, tool } from "./state.js";
import { overviewOf, tracesOf } from "./traces.js";

const HINTS = {
  zoom: "Drag to zoom, and double-click to see it all again.",
  anchors: "Click where the baseline must pass. Drag an anchor to move it; right-click removes it.",
  mask: "Drag across a peak to leave it out of the fit. Right-click removes a stretch.",
  baseline: "Drag across bare baseline to make the curve follow it. Right-click removes a stretch.",
  wrong: "Drag across a stretch that is wrong. The curve stays, and that stretch is never taught.",
  limits: "Drag a limit to move it, or across the trace to make a peak. Right-click removes or restores a peak.",
  window: "Drag across a band to integrate it on every trace. Right-click removes a window.",
  range: "Drag across a band of the corrected trace to map its area. Click a pixel to open its trace.",
  follow: "Click a peak of the corrected trace to track it, or drag across a band. Open circles have a flag.",
  rotate: "Drag to rotate, scroll to zoom, right-drag to pan.",
  browse: "Click a trace to look closer, or to mend it.",
};

/** A remedy sets one `setting` to a `value`, for the selected trace if it `is_own`, and else for all. */
function remedyButtons({ label, setting, value, is_own }) {
  const button = (text, use) => element("button", { onclick: () => use(setting, value) }, text);
  if (!is_own) return [button(label, choose)];
  return [button(label, setOwn), ...(tracesOf(selectedFile()).length > 1 ? [button(`${label} in the whole file`, setForFile)] : [])];
}

const line = ({ level, text, remedies = [] }) => element("p", { className: level }, text, ...remedies.flatMap(remedyButtons));

function messages() {
  const overview = overviewOf(selectedFile());
  const from = (answer) => (answer?.refusal ? [{ level: "problem", text: answer.refusal }] : (answer?.messages ?? []));
  const batch = from(answerTo("batch"));
  const failures = () => dataFiles().map(overviewOf).filter((each) => each?.problem).map(({ problem }) => ({ level: "problem", text: problem }));
  if (state.view === "review") return [...failures(), ...batch];
  if (state.view === "curve") return from(answerTo("curve"));
  if (overview?.problem) return [{ level: "problem", text: overview.problem }];
  const overlay = freshAnswerTo("overlay")?.refusal;
  return [
    ...from(answerTo("trace")),
    ...(state.view === "peaks" ? from(answerTo("peaks")) : []),
    ...(overlay ? [{ level: "problem", text: `The method to compare with: ${overlay}` }] : []),
    ...(overview?.warnings ?? []),
    ...(selectedFile().label || state.view !== "trace" ? [] : batch.filter((message) => !message.in_gallery_only)),
  ];
}

let heldFor = null;

export function drawMessages() {
  // No edit may move the chart under the pointer, so the box keeps its height until the pointer leaves.
  const box = $("#messages");
  const subject = JSON.stringify([state.selected, state.view]);
  box.style.height = subject === heldFor && $("#pad").matches(":hover") ? `${box.getBoundingClientRect().height}px` : "";
  heldFor = subject;
  const lines = [...new Map(messages().map((message) => [message.text, message])).values()];
  fill($("#warnings"), lines, () => lines.map(line));
  $("#hint").textContent = HINTS[tool()];
}
