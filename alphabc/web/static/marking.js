// Mouse input on the upper panel: sweeping stretches, and placing, dragging and removing anchors.
import { $ } from "./api.js";
import { MARGIN, UPPER } from "./charts.js";

const GRAB_PIXELS = 10;

/** `editor` gives the current `tool()` and `trace()`, and takes `remember()` before a change and `changed()` after. */
export function enableMarking(editor) {
  const pad = $("#pad");
  Object.assign(pad.style, {
    left: `${MARGIN.l}px`, right: `${MARGIN.r}px`, top: `${MARGIN.t}px`,
    height: `calc((100% - ${MARGIN.t + MARGIN.b}px) * ${1 - UPPER})`,
  });
  let drag = null;

  // The ranges are held for the whole drag: a refit may rescale the axes under the pointer.
  function frame() {
    const box = pad.getBoundingClientRect();
    const [[x0, x1], [y0, y1]] = [$("#chart").layout.xaxis.range, $("#chart").layout.yaxis.range];
    const { x, order } = editor.trace();
    const inside = (value) => Math.min(Math.max(value, x[order[0]]), x[order.at(-1)]);
    return {
      box,
      point: (event) => [
        inside(x0 + ((event.clientX - box.left) / box.width) * (x1 - x0)),
        y1 - ((event.clientY - box.top) / box.height) * (y1 - y0),
      ],
      pixels: (a, b) => Math.hypot(((a[0] - b[0]) / (x1 - x0)) * box.width, ((a[1] - b[1]) / (y1 - y0)) * box.height),
    };
  }

  function place(point) {
    const { marks } = editor.trace();
    marks.anchors = [...marks.anchors.filter((anchor) => anchor !== drag.anchor && anchor[0] !== point[0]), point];
    drag.anchor = point;
    editor.changed();
  }

  const anchorAt = (view, event) => editor.trace().marks.anchors.find((a) => view.pixels(a, view.point(event)) < GRAB_PIXELS);

  pad.onpointerdown = (event) => {
    if (event.button !== 0) return;
    pad.setPointerCapture(event.pointerId);
    const view = frame();
    drag = { view, start: view.point(event), left: event.clientX };
    if (editor.tool() !== "anchors") return;
    editor.remember();
    drag.anchor = anchorAt(view, event);
    if (!drag.anchor) place(drag.start);
  };

  pad.onpointermove = (event) => {
    if (!drag) return;
    if (drag.anchor) return place(drag.view.point(event));
    $("#sweep").hidden = false;
    $("#sweep").style.left = `${Math.min(drag.left, event.clientX) - drag.view.box.left}px`;
    $("#sweep").style.width = `${Math.abs(event.clientX - drag.left)}px`;
  };

  pad.onpointerup = pad.onpointercancel = (event) => {
    if (drag && !drag.anchor && event.type === "pointerup" && Math.abs(event.clientX - drag.left) > 3) {
      editor.remember();
      editor.trace().marks[editor.tool()].push([drag.start[0], drag.view.point(event)[0]].sort((a, b) => a - b));
      editor.changed();
    }
    drag = null;
    $("#sweep").hidden = true;
  };

  pad.oncontextmenu = (event) => {
    event.preventDefault();
    const view = frame();
    const [x] = view.point(event);
    const list = editor.trace().marks[editor.tool()];
    const hit = editor.tool() === "anchors" ? anchorAt(view, event) : list.findLast(([from, to]) => from <= x && x <= to);
    if (!hit) return;
    editor.remember();
    list.splice(list.indexOf(hit), 1);
    editor.changed();
  };
}
