// What an edit of a peak did to the other peaks, in words.

const MOST_NAMED = 4;
/** A smaller change of a peak's area, as a share of it, is rounding. */
const LEAST_CHANGE = 1e-6;

function named(peaks) {
  const places = peaks.slice(0, MOST_NAMED).map(({ position }) => Number(position.toPrecision(5))).join(", ");
  if (peaks.length === 1) return `the peak at ${places}`;
  return `the peaks at ${places}${peaks.length > MOST_NAMED ? ` and ${peaks.length - MOST_NAMED} more` : ""}`;
}

/** `before` and `after` are the table's rows. The gesture is to `move` a limit, `draw` a peak or `remove` one. */
export function sideEffects(before, after, { move, remove }) {
  const isMeant = ({ start, end, position }) => position === remove || [start, end].includes(move?.[0]);
  const fates = Map.groupBy(before.filter((peak) => peak.area !== null && !isMeant(peak)), (peak) => {
    const same = after.find(({ position }) => position === peak.position);
    if (!same) return "took out of the table";
    return Math.abs(same.area - peak.area) > LEAST_CHANGE * Math.abs(peak.area) ? "changed the area of" : "";
  });
  fates.delete("");
  const parts = [...fates].map(([what, peaks]) => `${what} ${named(peaks)}`);
  return parts.length ? `This also ${parts.join(", and ")}. Ctrl+Z undoes it.` : "";
}
