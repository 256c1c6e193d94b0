// Requests about one trace: its fit to the user's marks, its other reading, the overlay, and its peaks.
// Each answer is kept with a key of what was asked, and is due again when that key changes.
import { floats, json } from "./api.js";
import { fitSettings, fitterSettings, peakSettings } from "./choices.js";
import { $ } from "./dom.js";
import { sideEffects } from "./side-effects.js";
import { fitOf, isFixed, limitsInRange, marksInRange, newId, state } from "./state.js";
import { tell } from "./status.js";

const declared = ({ declared_x_label, y_label, plain }) => ({ x_label: declared_x_label, y_label, percent: plain.converted?.level === 100 });

/** A trace on its own keeps the polarity that it got among its file's others. */
export function aloneRequest(trace) {
  const { choices } = trace.file;
  const kind = choices.kind === "auto" ? trace.kind : choices.kind;
  const settings = { ...fitSettings(choices), kind, polarity: trace.plain.polarity, series: false };
  return { x: trace.axis.x, y: trace.y, ...declared(trace), marks: marksInRange(trace), settings };
}

const refitKey = (trace) => JSON.stringify([trace.plain.id, trace.marks]);
export const refitIsDue = (trace) => Boolean(trace.plain) && isFixed(trace) && trace.refitted?.key !== refitKey(trace);

export async function refit(trace) {
  const key = refitKey(trace);
  try {
    const fit = await json("POST", "correct", aloneRequest(trace));
    for (const name of ["baseline", "corrected", "uncertainty"]) fit[name] = floats(fit[name]);
    if (fit.converted) for (const name of ["values", "uncertainty"]) fit.converted[name] = floats(fit.converted[name]);
    trace.refitted = { key, fit: { ...fit, id: newId() } };
  } catch (problem) {
    trace.refitted = { key, fit: null, problem: problem.message };
  }
}

export const otherIsDue = () => Boolean(state.current.plain?.doubtful) && state.other?.key !== state.current.plain.id;

/** The baseline that a doubtful trace would have with its wide hump taken the other way. */
export async function fitOther() {
  const { plain } = state.current;
  const { marks, ...alone } = aloneRequest(state.current);
  const { baseline, corrected, uncertainty } = plain;
  const other = await json("POST", "other-reading", { ...alone, baseline, corrected, uncertainty }).catch((problem) => tell(problem.message));
  state.other = { key: plain.id, ...(other && { ...other, baseline: floats(other.baseline) }) };
}

const overlayKey = () => $("#overlay").value && JSON.stringify([state.current.plain?.id, $("#overlay").value]);
export const overlayIsDue = () => state.overlay?.key !== overlayKey();

export async function fitOverlay() {
  const [trace, fitter] = [state.current, $("#overlay").value];
  const overlay = { key: overlayKey(), trace, name: fitter.split(":")[1] };
  if (fitter && trace.plain) {
    const { x, y, x_label, settings: { polarity, kind, humps, blank, despike } } = aloneRequest(trace);
    try {
      const fit = await json("POST", "correct", { x, y, x_label, settings: { ...fitterSettings(fitter), polarity, kind, humps, blank, despike } });
      overlay.baseline = floats(fit.baseline);
    } catch (problem) {
      tell(`Overlay: ${problem.message}`);
    }
  }
  state.overlay = overlay;
}

const peaksKey = (trace) => JSON.stringify([trace.id, fitOf(trace)?.id, trace.limits, peakSettings(trace.file.choices)]);
export const peaksAreDue = () => state.view === "peaks" && state.peaks?.key !== peaksKey(state.current);

export async function measurePeaks() {
  const trace = state.current;
  const before = state.peaks;
  const edit = before?.edit?.limits === trace.limits && before.edit;
  const peaks = { key: peaksKey(trace), trace, rows: [], limits: [], cautions: [] };
  if (fitOf(trace)) {
    const { baseline, corrected, uncertainty, polarity } = fitOf(trace);
    const { choices } = trace.file;
    const asked = {
      x: trace.axis.x, y: trace.y, ...declared(trace), baseline, corrected, uncertainty, polarity, convert: choices.convert,
      limits: limitsInRange(trace), fixed: isFixed(trace), peaks: peakSettings(choices),
    };
    Object.assign(peaks, await json("POST", "peaks", asked).catch((problem) => ({ problem: problem.message })));
  }
  if (edit && !peaks.problem) peaks.sideEffects = sideEffects(before, peaks, edit);
  state.peaks = peaks;
}
