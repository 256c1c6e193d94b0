// What the user has chosen, which is what a recipe holds, and its form in requests.

export const usualChoices = () => ({
  fitter: "model:standard",
  polarity: "auto",
  kind: "auto",
  humps: "auto",
  blank: null, // its `id` and `name`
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
export const PLACED = ["mask", "anchors", "x_range", "windows", "blank"];

export const equal = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Whether two sets of choices agree, in whatever order they are held. */
export const alike = (one, other) => Object.keys(one).every((name) => equal(one[name], other[name]));

/** "model:standard" or "method:arpls", as a request names it. */
export function fitterSettings(fitter) {
  const [sort, name] = fitter.split(":");
  return { [sort]: name };
}

/** Blanks' numbers by their `id`. They are kept out of the choices, which are often copied and compared. */
const blanks = [];

/** The choice for a blank that the server gave. */
export const blankChoice = (blank) => blank && { id: blanks.push(blank) - 1, name: blank.name };

/** All that decides a fit. */
export function fitChoices({ fitter, polarity, kind, humps, blank, series, despike, convert, options, mask, anchors }) {
  return { ...fitterSettings(fitter), polarity, kind, humps, blank, series, despike, convert, options, mask, anchors };
}

export const fitSettings = (choices) => ({ ...fitChoices(choices), blank: choices.blank && blanks[choices.blank.id] });

export const peakSettings = ({ threshold, min_area, windows }) => ({ threshold, min_area, windows });

/** A shared anchor is a position, or from a recipe perhaps a position and a height. */
export const anchorPosition = (anchor) => (Array.isArray(anchor) ? anchor[0] : anchor);
