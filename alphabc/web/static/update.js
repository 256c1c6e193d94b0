// Brings the page up to date with the state. One request is in flight at a time, and it is always for the latest state.
import { ask, isDue } from "./answers.js";
import { Unreachable } from "./api.js";
import { change, dataFiles, selectedFile, state } from "./state.js";
import { busy, tell } from "./status.js";
import { isListed, listFiles, tracesOf } from "./traces.js";

/** Those about the selected trace come before the list of all files, and the others after it. */
const FIRST = ["trace", "peaks"];
const LATER = ["preview", "label", "image", "gallery", "waterfall", "curve", "overlay", "batch"];

function keepSelectionValid() {
  const file = selectedFile();
  const [first] = state.work.files;
  if (!file) state.selected = first ? { file: first.id, number: 0 } : null;
  else if (isListed(file) && state.selected.number >= Math.max(tracesOf(file).length, 1)) state.selected = { file: file.id, number: 0 };
}

/** The next thing to ask of the server, or null. */
function nextStep() {
  if (state.offline) return null;
  const first = FIRST.find(isDue);
  if (!first && !dataFiles().every(isListed)) return listFiles;
  const name = first ?? LATER.find(isDue);
  return name ? () => ask(name) : null;
}

let draw = () => {};

/** What draws the page. It is given from outside, as the things that it draws call back into this module. */
export function drawWith(given) {
  draw = given;
}

function redraw() {
  keepSelectionValid();
  return draw();
}

let running = null;

/** Call after any change of the state. It resolves when the page shows the results. */
export function update() {
  const drawn = busy("Correcting", redraw);
  running ??= busy("Correcting", async () => {
    try {
      await drawn;
      for (let step = nextStep(); step; step = nextStep()) {
        await step();
        await redraw();
      }
    } catch (problem) {
      if (!(problem instanceof Unreachable)) throw problem;
    } finally {
      running = null;
    }
  });
  return running;
}

/** Change the work, as one step that can be undone. `what` completes "Undo: ...". False if nothing changed. */
export function edit(what, changes, amend = false) {
  tell("");
  const changed = change(what, changes, amend);
  update();
  return changed;
}

/** What a button does. It first clears what the page said of the last action. */
export function act(words, action) {
  tell("");
  return busy(words, action);
}

export function select({ file, number = 0 }) {
  state.selected = { file: file.id, number };
  return update();
}
