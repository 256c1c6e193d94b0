// Changes to the selected trace's marks and limits, and undoing them.
import { anchorPosition } from "./choices.js";
import { marksInRange, noMarks, otherOf, state } from "./state.js";
import { tell } from "./status.js";
import { update } from "./update.js";

/** Call before a change. `shared` names the choices, common to all traces, that it will alter too. */
export function remember(...shared) {
  const { marks, limits, history, file } = state.current;
  const choices = Object.fromEntries(shared.map((name) => [name, file.choices[name]]));
  history.push(structuredClone({ marks, limits, choices }));
}

export function undo() {
  const trace = state.current;
  if (!trace.history.length) return;
  const { marks, limits, choices } = trace.history.pop();
  Object.assign(trace, { marks, limits });
  Object.assign(trace.file.choices, choices);
  update();
}

export function clear() {
  remember();
  if (state.view === "peaks") state.current.limits = null;
  else state.current.marks = noMarks();
  update();
}

export function takeOther() {
  const other = otherOf(state.current);
  if (!other) return;
  remember("humps");
  state.current.file.choices.humps = other.word;
  update();
}

/** Peak marks and anchor positions become the command's --mask and --anchor. This trace keeps its anchors' heights. */
export function applyToAll() {
  const trace = state.current;
  const { choices } = trace.file;
  const positions = marksInRange(trace).anchors.map(anchorPosition);
  if (positions.length && choices.anchors.some(Array.isArray)) {
    tell("The anchors on all traces have heights, which positions cannot join; remove those first.");
    return;
  }
  remember("mask", "anchors");
  choices.mask = [...choices.mask, ...trace.marks.peak];
  if (positions.length) choices.anchors = [...new Set([...choices.anchors, ...positions])].sort((a, b) => a - b);
  trace.marks.peak = [];
  update();
}
