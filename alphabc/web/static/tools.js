// What each tool does with the mouse. A point is [x, y], and `frame.pixels` the distance on screen between two.
//
// `press` may return a grip, which then takes the drag: `move` as it goes, and `release`.
// Any other drag is a stretch for `sweep`. `remove` is a right click.
import { sharedAnchors } from "./chart.js";
import { remember } from "./editing.js";
import { withLimitMoved, withoutPeak, withPeak } from "./limits.js";
import { state } from "./state.js";
import { tell } from "./status.js";
import { update } from "./update.js";

const GRAB_PIXELS = 10;
const GRAB_LIMIT_PIXELS = 6;

const holding = ([x]) => ([from, to]) => from <= x && x <= to;

/** Remove the last of a list's members that `isHit`. False if there is none. */
function removeFrom(holder, name, isHit) {
  const hit = holder[name].findLastIndex(isHit);
  if (hit < 0) return false;
  remember(...(holder === state.current.marks ? [] : [name]));
  holder[name] = holder[name].toSpliced(hit, 1);
  update();
  return true;
}

/** The nearest of some positions, if it is near enough to take hold of. */
function limitAt(positions, [x], frame) {
  const away = (position) => frame.pixels([position, 0], [x, 0]);
  return positions.filter((position) => away(position) < GRAB_LIMIT_PIXELS).sort((a, b) => away(a) - away(b))[0];
}

const stretches = (kind) => ({
  sweep(stretch) {
    remember();
    state.current.marks[kind].push(stretch);
    update();
  },
  remove(point) {
    const { marks, file } = state.current;
    if (!removeFrom(marks, kind, holding(point)) && kind === "peak") removeFrom(file.choices, "mask", holding(point));
  },
});

const anchors = {
  press(point, frame) {
    const { marks } = state.current;
    let held = marks.anchors.find((anchor) => frame.pixels(anchor, point) < GRAB_PIXELS);
    function move(to) {
      marks.anchors = [...marks.anchors.filter((anchor) => anchor !== held && anchor[0] !== to[0]), to];
      held = to;
      update();
    }
    remember();
    if (!held) move(point);
    return { move };
  },
  remove(point, frame) {
    const trace = state.current;
    const near = (anchor) => frame.pixels(anchor, point) < GRAB_PIXELS;
    if (!removeFrom(trace.marks, "anchors", near)) removeFrom(trace.file.choices, "anchors", (_, k) => near(sharedAnchors(trace)[k]));
  },
};

const shownPeaks = () => (state.peaks?.trace === state.current ? state.peaks.rows : []);

/** `asked` says which limit or peak the user meant, so that any other change can be reported. */
function editLimits(edit, asked = {}) {
  const trace = state.current;
  if (trace.file.choices.windows.length) return tell("Windows take the place of peaks. Remove them to edit the peaks' limits.", true);
  if (state.peaks?.trace !== trace) return;
  remember();
  trace.limits = edit(trace.limits ?? state.peaks.limits);
  state.peaks.edit = { ...asked, limits: trace.limits };
  update();
}

const limits = {
  edges: () => shownPeaks().flatMap(({ start, end }) => [start, end]),
  moveEdge: (from, to) => editLimits((list) => withLimitMoved(list, from, to), { moved: from }),
  sweep: (stretch) => editLimits((list) => withPeak(list, stretch)),
  remove([x]) {
    const under = shownPeaks().filter(({ start, end }) => start <= x && x <= end);
    const [narrowest] = under.sort((a, b) => a.end - a.start - (b.end - b.start));
    if (narrowest) editLimits((list) => withoutPeak(list, narrowest), { removed: narrowest });
  },
};

function editWindows(edit) {
  const { choices } = state.current.file;
  remember("windows");
  choices.windows = edit(choices.windows).filter(([start, end]) => start !== end);
  update();
}

const windows = {
  edges: () => state.current.file.choices.windows.flat(),
  moveEdge: (from, to) => editWindows((list) => list.map((ends) => ends.map((end) => (end === from ? to : end)).sort((a, b) => a - b))),
  sweep: (stretch) => editWindows((list) => [...list, stretch]),
  remove: (point) => removeFrom(state.current.file.choices, "windows", holding(point)),
};

/** The map's range is a window, so the table and the recipe have it too. A new one replaces the one that is shown. */
const range = {
  ...windows,
  sweep(stretch) {
    const list = state.current.file.choices.windows;
    if (!(state.mapShows in list)) state.mapShows = Math.max(list.length - 1, 0);
    editWindows(() => list.toSpliced(state.mapShows, 1, stretch));
  },
};

/** For a tool whose `edges` can be dragged: a grip that moves one when it is let go. */
function withEdges(tool) {
  const edgeAt = (point, frame) => limitAt(tool.edges(), point, frame);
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
  peak: stretches("peak"),
  baseline: stretches("baseline"),
  wrong: stretches("wrong"),
  limits: withEdges(limits),
  window: withEdges(windows),
  range: withEdges(range),
};
