// Brings results up to date with the state. One request is in flight at a time, and it is always for the latest state.
import { fitOther, fitOverlay, measurePeaks, otherIsDue, overlayIsDue, peaksAreDue, refit, refitIsDue } from "./fitting.js";
import { imageIsDue, makeImage } from "./imaging.js";
import { drawList, listedTraces } from "./list.js";
import { fetchPreview, previewIsDue } from "./previewing.js";
import { fetchSeriesHint, seriesHintIsDue } from "./series.js";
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
    unread.push(...failed);
    state.files = state.files.filter((each) => !failed.includes(each));
  }
  if (unread.length) tell([...new Set(unread.map(({ problem }) => problem))].join("\n"));
  if (state.previewing === "refused" && state.refused[0]?.found) state.previewing = "asked";
  state.refused = [...new Set([...unread, ...state.refused.filter((file) => !file.found)])];
  if (unread.length) state.previewing = "refused";
  drawList();
  const listed = listedTraces();
  const stillOpen = listed.includes(state.current) ? state.current : null;
  state.current = listed.find(({ file }) => fresh.has(file)) ?? stillOpen ?? listed[0] ?? null;
}

/** The next thing to ask of the server, or null. */
function nextStep() {
  if (unsurveyed()) return surveyAll;
  if (previewIsDue()) return fetchPreview;
  if (!state.current) return null;
  const marked = [state.current, ...allTraces()].find(refitIsDue);
  if (marked) return () => refit(marked);
  if (seriesHintIsDue()) return fetchSeriesHint;
  if (peaksAreDue()) return measurePeaks;
  if (imageIsDue()) return makeImage;
  if (otherIsDue()) return fitOther;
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
