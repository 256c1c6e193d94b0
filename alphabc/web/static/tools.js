// What each tool does with the mouse. A point is [x, y], and `frame.pixels` the distance on screen between two.
//
// `press` may return a grip, which then takes the drag: `move` as it goes, and `release`.
// Any other drag is a stretch for `sweep`, and a press without one is a `click`. `remove` is a right click.
import { answerTo, shown } from "./answers.js";
import { anchorPoint } from "./chart.js";
import { followPeak, followWindow, unfollowAt } from "./curve.js";
import { editPeaks } from "./editing.js";
import { marksOf, withAnchorMoved, withMark, withoutMark } from "./marks.js";
import { withSetting } from "./recipe.js";
import { recipe, state } from "./state.js";
import { title } from "./traces.js";
import { edit } from "./update.js";

const GRAB_PIXELS = 10;
const GRAB_LIMIT_PIXELS = 6;

const holding = ([x]) => ([from, to]) => from <= x && x <= to;

/** Remove one of the marks that are hit, the trace's own before a shared one. */
function removeMark(kind, isHit) {
  const trace = shown();
  const hit = marksOf(trace, kind).filter(({ value }) => isHit(value));
  const mark = hit.findLast(({ isShared }) => !isShared) ?? hit.at(-1);
  if (mark) edit(`remove a mark of ${mark.isShared ? "all traces" : title(trace)}`, withoutMark(state.work, trace, mark));
}

const stretches = (kind) => ({
  sweep: (stretch) => edit(`mark ${title(shown())}`, withMark(state.work, shown(), kind, stretch)),
  remove: (point) => removeMark(kind, holding(point)),
});

const isNear = (point, frame) => (anchor) => frame.pixels(anchorPoint(shown(), anchor), point) < GRAB_PIXELS;

const anchors = {
  press(point, frame) {
    const [trace, { work }] = [shown(), state];
    const held = marksOf(trace, "anchors").findLast(({ value }) => isNear(point, frame)(value));
    const what = held?.isShared ? "move an anchor of all traces" : `anchor on ${title(trace)}`;
    let latest = work;
    function move(to) {
      if (state.work !== latest) return; // undone during the drag
      edit(what, held ? withAnchorMoved(work, trace, held, to) : withMark(work, trace, "anchors", to), latest !== work);
      latest = state.work;
    }
    if (!held) move(point);
    return { move };
  },
  remove: (point, frame) => removeMark("anchors", isNear(point, frame)),
};

const shownPeaks = () => answerTo("peaks")?.rows ?? [];

const limits = {
  edges: () => shownPeaks().filter(({ removed }) => !removed).flatMap(({ start, end }) => [start, end]),
  moveEdge: (from, to) => editPeaks({ move: [from, to] }),
  sweep: (stretch) => editPeaks({ draw: stretch }),
  remove([x]) {
    const under = shownPeaks().filter(({ start, end, position }) => position !== null && start <= x && x <= end);
    const [narrowest] = under.sort((a, b) => a.end - a.start - (b.end - b.start));
    if (narrowest) editPeaks({ remove: narrowest.position });
  },
};

function editWindows(changed) {
  edit("change the windows", { recipe: withSetting(recipe(), "windows", changed(recipe().peaks.windows).filter(([start, end]) => start !== end)) });
}

const windows = {
  edges: () => recipe().peaks.windows.flat(),
  moveEdge: (from, to) => editWindows((list) => list.map((ends) => ends.map((end) => (end === from ? to : end)).sort((a, b) => a - b))),
  sweep: (stretch) => editWindows((list) => [...list, stretch]),
  remove: (point) => editWindows((list) => list.filter((_, place) => place !== list.findLastIndex(holding(point)))),
};

/** The map's range is a window, so the table and the recipe have it too. A new one replaces the one that is shown. */
const range = {
  ...windows,
  sweep(stretch) {
    const list = recipe().peaks.windows;
    if (!(state.mapShows in list)) state.mapShows = Math.max(list.length - 1, 0);
    editWindows(() => list.toSpliced(state.mapShows, 1, stretch));
  },
};

/** For a tool whose `edges` can be dragged: a grip that moves one when it is let go. */
function withEdges(tool) {
  function edgeAt([x], frame) {
    const away = (edge) => frame.pixels([edge, 0], [x, 0]);
    return tool.edges().filter((edge) => away(edge) < GRAB_LIMIT_PIXELS).sort((a, b) => away(a) - away(b))[0];
  }
  return {
    ...tool,
    cursor: (point, frame) => (edgeAt(point, frame) === undefined ? "" : "ew-resize"),
    press(point, frame) {
      const from = edgeAt(point, frame);
      return from === undefined ? null : { release: ([to]) => tool.moveEdge(from, to) };
    },
  };
}

export const TOOLS = {
  anchors,
  mask: stretches("mask"),
  baseline: stretches("baseline"),
  wrong: stretches("wrong"),
  limits: withEdges(limits),
  window: withEdges(windows),
  range: withEdges(range),
  follow: { click: ([x]) => followPeak(x), sweep: followWindow, remove: ([x]) => unfollowAt(x) },
};
