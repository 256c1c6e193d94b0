// The marks that a trace is fitted to, wherever in the work they are held, and changes to them.
//
// A kind is "mask" (a peak, left out of the fit), "baseline", "anchors" or "wrong". A mark has its `value` and its `home`:
// an exception, SETTINGS for the recipe's own, or LABEL for one that only a label will hold.
import { EVERY_TRACE, isForTrace, isPattern, sameTarget, targetOf, traceTarget, withException, withSetting } from "./recipe.js";
import { state } from "./state.js";

export const KINDS = ["mask", "baseline", "anchors", "wrong"];
const SETTINGS = "settings";
const LABEL = "label";

export const labelMarksOf = ({ id }, work = state.work) => work.labelMarks[id] ?? {};

const isOwn = (rule) => rule.trace !== undefined && !isPattern(rule);

/** One that was written by hand may have no `sha256`, or name the trace in another way. */
export function ownException(trace, { recipe } = state.work) {
  return recipe.exceptions.findLast((rule) => isOwn(rule) && isForTrace(rule, trace)) ?? traceTarget(trace);
}

export function marksOf(trace, kind, work = state.work) {
  const homes = [[LABEL, labelMarksOf(trace, work)]];
  if (!trace.file.label) {
    const rules = work.recipe.exceptions.filter((rule) => isForTrace(rule, trace));
    if (!rules.some((rule) => rule.shared_marks === false)) homes.push([SETTINGS, work.recipe.fitting]);
    homes.push(...rules.map((rule) => [rule, rule]));
  }
  const isShared = (home) => home !== LABEL && (home === SETTINGS || !isOwn(home));
  return homes.flatMap(([home, lists]) => (lists[kind] ?? []).map((value) => ({ kind, value, home, isShared: isShared(home) })));
}

export const ownMarks = (trace, work) => KINDS.flatMap((kind) => marksOf(trace, kind, work)).filter(({ isShared }) => !isShared);

function withList(work, trace, home, kind, changed) {
  const { recipe } = work;
  if (home === SETTINGS) return { ...work, recipe: withSetting(recipe, kind, changed(recipe.fitting[kind])) };
  if (home === LABEL) {
    const marks = labelMarksOf(trace, work);
    return { ...work, labelMarks: { ...work.labelMarks, [trace.id]: { ...marks, [kind]: changed(marks[kind] ?? []) } } };
  }
  const target = targetOf(home);
  const rule = recipe.exceptions.includes(home) ? home : recipe.exceptions.findLast((each) => sameTarget(each, target));
  return { ...work, recipe: withException(recipe, rule ?? target, { [kind]: changed(rule?.[kind] ?? []) }) };
}

export const anchorPosition = (anchor) => (Array.isArray(anchor) ? anchor[0] : anchor);

/** Two anchors cannot stand at one x, so the new one takes the place. */
const adding = (kind, value) => (list) => [...list.filter((each) => kind !== "anchors" || anchorPosition(each) !== anchorPosition(value)), value];

export function withMark(work, trace, kind, value) {
  const home = trace.file.label || kind === "wrong" ? LABEL : ownException(trace, work);
  return withList(work, trace, home, kind, adding(kind, value));
}

export const withoutMark = (work, trace, { home, kind, value }) => withList(work, trace, home, kind, (list) => list.filter((each) => each !== value));

/** An anchor that has no height of its own stays on the trace. */
export function withAnchorMoved(work, trace, { home, value }, to) {
  const add = adding("anchors", Array.isArray(value) ? to : to[0]);
  return withList(work, trace, home, "anchors", (list) => add(list.filter((each) => each !== value)));
}

/** Peak marks become the recipe's own. Anchors lose their heights, and so meet each trace at its own. */
export function withMarkShared(work, trace, mark) {
  const { kind, value } = mark;
  const shared = kind === "anchors" ? anchorPosition(value) : value;
  return withList(withoutMark(work, trace, mark), trace, kind === "mask" ? SETTINGS : EVERY_TRACE, kind, adding(kind, shared));
}
