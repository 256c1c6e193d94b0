// The pad over the chart, which turns the mouse's movements into points and stretches for the current tool.
import { shown } from "./answers.js";
import { $ } from "./dom.js";
import { tool } from "./state.js";
import { TOOLS } from "./tools.js";
import { isReadAsListed } from "./traces.js";
import { update } from "./update.js";

/** A shorter movement is a click. */
const LEAST_DRAG_PIXELS = 3;

/** To the decimal place that a pixel resolves, so that a dragged value is short enough to type in a command. */
function rounded(value, pixel) {
  const places = Math.ceil(-Math.log10(Math.abs(pixel)));
  return places > 0 ? Number(value.toFixed(Math.min(places, 100))) : Math.round(value);
}

function frameOf(pad) {
  const box = pad.getBoundingClientRect();
  const [[x0, x1], [y0, y1]] = [$("#chart").layout.xaxis.range, $("#chart").layout.yaxis.range];
  const [xPixel, yPixel] = [(x1 - x0) / box.width, (y1 - y0) / box.height];
  const { low, high } = shown().axis;
  return {
    left: box.left,
    point(event) {
      const x = rounded(x0 + (event.clientX - box.left) * xPixel, xPixel);
      return [Math.min(Math.max(x, low), high), y1 - (event.clientY - box.top) * yPixel];
    },
    pixels: (a, b) => Math.hypot((a[0] - b[0]) / xPixel, (a[1] - b[1]) / yPixel),
  };
}

/** Until the selected trace has come, the chart still shows another. */
const isReady = () => Boolean(shown()) && isReadAsListed(shown().file);

export function enablePad() {
  const [pad, sweep] = [$("#pad"), $("#sweep")];
  let drag = null;

  pad.onpointerdown = (event) => {
    if (event.button !== 0 || !isReady()) return;
    pad.setPointerCapture(event.pointerId);
    const [frame, used] = [frameOf(pad), TOOLS[tool()]];
    const start = frame.point(event);
    drag = { trace: shown().id, frame, used, start, from: event.clientX, grip: used.press?.(start, frame) };
  };

  pad.onpointermove = (event) => {
    if (!isReady()) return;
    if (!drag) {
      const frame = frameOf(pad);
      pad.style.cursor = TOOLS[tool()].cursor?.(frame.point(event), frame) ?? "";
    } else if (drag.grip?.move) {
      drag.grip.move(drag.frame.point(event));
    } else {
      sweep.hidden = false;
      sweep.style.left = `${Math.min(drag.from, event.clientX) - drag.frame.left}px`;
      sweep.style.width = `${Math.abs(event.clientX - drag.from)}px`;
    }
  };

  pad.onpointerup = pad.onpointercancel = (event) => {
    const finished = event.type === "pointerup" && isReady() && drag?.trace === shown().id;
    if (finished && Math.abs(event.clientX - drag.from) > LEAST_DRAG_PIXELS) {
      const end = drag.frame.point(event);
      if (drag.grip) drag.grip.release?.(end);
      else if (end[0] !== drag.start[0]) drag.used.sweep([drag.start[0], end[0]].sort((a, b) => a - b));
    } else if (finished) drag.used.click?.(drag.start);
    drag = null;
    sweep.hidden = true;
  };

  // Messages that came while the pointer was here can now have their room.
  pad.onpointerleave = () => $("#messages").scrollHeight > $("#messages").clientHeight && update();

  pad.oncontextmenu = (event) => {
    event.preventDefault();
    if (!isReady()) return;
    const frame = frameOf(pad);
    TOOLS[tool()].remove(frame.point(event), frame);
  };
}
