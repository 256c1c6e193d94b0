// The page's busy sign and its line for errors.
import { $ } from "./dom.js";

export function tell(text, caution = false) {
  Object.assign($("#message"), { hidden: !text, className: caution ? "caution" : "" });
  $("#message span").textContent = text;
}

export function sayBusy(words) {
  $("#busy").textContent = `${words}\u2026`;
}

let running = 0;

/** Run an action with the busy sign up, and show its error if it fails. */
export async function busy(words, action) {
  running += 1;
  $("#busy").hidden = false;
  sayBusy(words);
  try {
    return await action();
  } catch (problem) {
    tell(problem.message);
  } finally {
    running -= 1;
    $("#busy").hidden = running === 0;
  }
}
