// The page's busy sign, and its message about the last thing that the user did.
import { $ } from "./dom.js";

/** `level` is "problem", "warning" or "remark". */
export function tell(lines, level = "problem") {
  const text = [lines].flat().filter(Boolean).join("\n");
  Object.assign($("#message"), { hidden: !text, className: level });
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
    if (problem instanceof TypeError || problem instanceof ReferenceError) reportError(problem); // a fault of the page itself
  } finally {
    running -= 1;
    $("#busy").hidden = running === 0;
  }
}
