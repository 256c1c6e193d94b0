// Asks whether the traces of several files are alike enough to suggest a series.
import { json } from "./api.js";
import { fitterSettings } from "./choices.js";
import { filesUnder, state } from "./state.js";

const MOST_SENT = 32;
/** Numbers in the request, which a mere suggestion must not make slow. */
const MOST_NUMBERS = 2 ** 20;

const key = () => JSON.stringify([state.common.fitter, state.common.series, filesUnder(state.common).map(({ traces }) => traces[0]?.plain?.id)]);
export const seriesHintIsDue = () => state.seriesHint?.key !== key();

export async function fetchSeriesHint() {
  const [asked, files] = [key(), filesUnder(state.common)];
  const traces = files.flatMap((file) => file.traces);
  const step = Math.ceil(traces.length / MOST_SENT);
  const sample = traces.filter((_, number) => number % step === 0);
  const x = sample[0]?.axis.x;
  const sharesX = ({ axis }) => axis.x.length === x.length && axis.x.every((value, i) => value === x[i]);
  let hint = null;
  if (files.length > 1 && !state.common.series && sample.length * x?.length <= MOST_NUMBERS && sample.every(sharesX)) {
    const request = { x, rows: sample.map(({ y }) => y), settings: fitterSettings(state.common.fitter) };
    ({ hint } = await json("POST", "series-hint", request).catch(() => ({}))); // what is wrong with the settings is told already
  }
  state.seriesHint = { key: asked, hint };
}
