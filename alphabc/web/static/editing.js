// The edits of the selected trace that are not made by a drag.
import { freshAnswerTo, shown } from "./answers.js";
import { askAbout } from "./api.js";
import { rank } from "./axis.js";
import { counted } from "./dom.js";
import { ownException, ownMarks, withMarkShared, withoutMark } from "./marks.js";
import { exceptionAt, fileTarget, isForFile, isPattern, withException } from "./recipe.js";
import { sideEffects } from "./side-effects.js";
import { recipe, state } from "./state.js";
import { tell } from "./status.js";
import { selectedTrace, title } from "./traces.js";
import { act, edit, update } from "./update.js";

/** An anchor is on the trace if it lies among the heights of so many points on each side, give or take a share of the trace's range. */
const NEARBY_POINTS = 2;
const AIM = 0.02;

const withOwn = (trace, changes) => withException(recipe(), ownException(trace), changes);

/** A setting for the selected trace alone. With no `value` it has the shared one again. */
export function setOwn(name, value) {
  const trace = selectedTrace();
  edit(`${name} of ${title(trace)}`, { recipe: withOwn(trace, { [name]: value || undefined }) });
}

/** A setting for the selected file's traces. Those that were mended by hand keep the value that they were mended under. */
export function setForFile(name, value) {
  const { file } = selectedTrace();
  const rule = exceptionAt(recipe(), fileTarget(file));
  const before = rule[name] ?? recipe().fitting[name];
  const mended = recipe().exceptions.filter((each) => each.trace !== undefined && !isPattern(each) && isForFile(each, file) && !(name in each));
  const pinned = mended.reduce((changed, each) => withException(changed, each, { [name]: before }), recipe());
  edit(`${name} of ${file.title}`, { recipe: withException(pinned, rule, { [name]: value }) });
  if (mended.length) tell(`${counted(mended.length, "trace")} that you had edited stayed as before.`, "remark");
}

export const hasPeakEdits = (trace) => ["limits", "removed"].some((name) => name in ownException(trace));

/** A mark beyond the x range cannot be seen, and so is neither cleared nor shared. */
export function visibleMarks(trace) {
  const { low, high } = trace.axis;
  return ownMarks(trace).filter(({ kind, value }) => {
    const places = kind === "anchors" ? [[value].flat()[0]] : value;
    return Math.max(...places) >= low && Math.min(...places) <= high;
  });
}

export function clear() {
  const trace = shown();
  if (state.view !== "peaks") {
    return edit(`clear the marks of ${title(trace)}`, visibleMarks(trace).reduce((work, mark) => withoutMark(work, trace, mark), state.work));
  }
  const { limits = [], removed = [] } = ownException(trace);
  const isHidden = (start, end) => end < trace.axis.low || start > trace.axis.high;
  const hidden = { limits: limits.filter((ends) => isHidden(...ends)), removed: removed.filter((at) => isHidden(at, at)) };
  edit(`reset the peaks of ${title(trace)}`, { recipe: withOwn(trace, hidden) });
  if (hasPeakEdits(trace)) tell("The edits of peaks outside the x range were kept.", "remark");
}

function isOnTrace({ axis, y }, anchor) {
  if (!Array.isArray(anchor)) return true;
  const place = rank(axis, anchor[0]);
  const near = Array.from(axis.order.subarray(Math.max(place - NEARBY_POINTS, 0), place + NEARBY_POINTS), (i) => y[i]);
  const finite = y.filter(Number.isFinite);
  const slack = AIM * (finite.reduce((a, b) => Math.max(a, b)) - finite.reduce((a, b) => Math.min(a, b)));
  return near.some((value) => value - slack <= anchor[1]) && near.some((value) => value + slack >= anchor[1]);
}

export const sharableMarks = (trace) => visibleMarks(trace).filter(({ kind }) => kind !== "wrong");

/** An anchor under a band has a height that means nothing on another trace, so it stays where it is. */
export function applyToAll() {
  const trace = shown();
  const marks = sharableMarks(trace);
  const shared = marks.filter(({ kind, value }) => kind !== "anchors" || isOnTrace(trace, value));
  edit("apply marks to all traces", shared.reduce((work, mark) => withMarkShared(work, trace, mark), state.work));
  const kept = marks.length - shared.length;
  tell([
    shared.length && `All traces now have ${counted(shared.length, "mark")} from this one.`,
    kept && `${counted(kept, "anchor")} stayed with this trace alone. An anchor that is not on the trace has a height that would be wrong for the others; mark the band as a Peak instead.`,
  ], kept ? "warning" : "remark");
}

/** The server turns a `gesture` into the trace's edits, by the rule that the command measures them with. */
export function editPeaks(gesture) {
  const trace = selectedTrace();
  if (recipe().peaks.windows.length) return tell("Windows take the place of peaks. Remove them to edit the peaks' limits.", "warning");
  return act("Measuring", async () => {
    await update();
    const [before, { work }] = [freshAnswerTo("peaks"), state];
    const edits = await askAbout("edit-peaks", [trace.file], { trace: trace.number, ...gesture });
    if (state.work !== work) return tell("Something else changed meanwhile, so the peak was left as it was.", "warning");
    edit(`edit a peak of ${title(trace)}`, { recipe: withOwn(trace, edits) });
    await update();
    const after = freshAnswerTo("peaks");
    if (before?.rows && after?.rows && before.subject === after.subject) tell(sideEffects(before.rows, after.rows, gesture), "warning");
  });
}
