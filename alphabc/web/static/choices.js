// What the user has chosen, which is what a recipe holds, and its form in requests.

export const usualChoices = () => ({
  fitter: "model:standard",
  polarity: "auto",
  kind: "auto",
  humps: "auto",
  series: false,
  despike: false,
  convert: null,
  options: [],
  mask: [],
  anchors: [],
  x_range: null,
  threshold: 5,
  min_area: 0,
  windows: [],
});

export const usualReading = () => ({
  orientation: null,
  separator: null,
  decimal: null,
  x_column: null,
  y_columns: [],
  sheet: null,
  encoding: null,
  ppm: false,
});

/** The choices that are places on an x axis, and mean nothing on another. */
export const PLACED = ["mask", "anchors", "x_range", "windows"];

export const equal = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Whether two sets of choices agree, in whatever order they are held. */
export const alike = (one, other) => Object.keys(one).every((name) => equal(one[name], other[name]));

/** "model:standard" or "method:arpls", as a request names it. */
export function fitterSettings(fitter) {
  const [sort, name] = fitter.split(":");
  return { [sort]: name };
}

export function fitSettings({ fitter, polarity, kind, humps, series, despike, convert, options, mask, anchors }) {
  return { ...fitterSettings(fitter), polarity, kind, humps, series, despike, convert, options, mask, anchors };
}

export const peakSettings = ({ threshold, min_area, windows }) => ({ threshold, min_area, windows });

/** A shared anchor is a position, or from a recipe perhaps a position and a height. */
export const anchorPosition = (anchor) => (Array.isArray(anchor) ? anchor[0] : anchor);
