// Brings results up to date with the state. One request is in flight at a time, and it is always for the latest state.
import { showMore } from "./controls.js";
import { $ } from "./dom.js";
import { fitOverlay, measurePeaks, overlayIsDue, peaksAreDue, refit, refitIsDue } from "./fitting.js";
import { imageIsDue, makeImage } from "./imaging.js";
import { drawList, listedTraces } from "./list.js";
import { allTraces, state } from "./state.js";
import { busy, sayBusy, tell } from "./status.js";
import { survey, unsurveyed } from "./survey.js";
import { draw } from "./view.js";

async function surveyAll() {
  const fresh = new Set();
  const unread = [];
  for (let file = unsurveyed(); file; file = unsurveyed()) {
    for (const each of state.files) if (!each.found) fresh.add(each);
    if (!file.choices.series && state.files.length > 1) sayBusy(`Correcting file ${state.files.indexOf(file) + 1} of ${state.files.length}`);
    await survey(file);
    const failed = state.files.filter((each) => each.surveyed && !each.found);
    unread.push(...failed.map(({ problem }) => problem));
    state.files = state.files.filter((each) => !failed.includes(each));
  }
  if (unread.length) tell([...new Set(unread)].join("\n"));
  if (unread.some((text) => /pass --/.test(text))) {
    showMore(true);
    $("#reading").open = true;
  }
  drawList();
  const listed = listedTraces();
  const stillOpen = listed.includes(state.current) ? state.current : null;
  state.current = listed.find(({ file }) => fresh.has(file)) ?? stillOpen ?? listed[0] ?? null;
}

/** The next thing to ask of the server, or null. */
function nextStep() {
  if (unsurveyed()) return surveyAll;
  if (!state.current) return null;
  const marked = [state.current, ...allTraces()].find(refitIsDue);
  if (marked) return () => refit(marked);
  if (peaksAreDue()) return measurePeaks;
  if (imageIsDue()) return makeImage;
  return overlayIsDue() ? fitOverlay : null;
}

let running = null;

/** Call after any change of the state. It resolves when the page shows the results. */
export function update() {
  const drawn = busy("Correcting", draw);
  running ??= busy("Correcting", async () => {
    try {
      await drawn;
      for (let step = nextStep(); step; step = nextStep()) {
        await step();
        await draw();
      }
    } finally {
      running = null;
    }
  });
  return running;
}

export function select(trace) {
  state.current = trace;
  return update();
}
