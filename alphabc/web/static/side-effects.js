// What an edit of peak limits did besides what was asked, in words.

const MOST_NAMED = 4;
/** A smaller change of a peak's area or height, as a share of it, is rounding. */
const LEAST_CHANGE = 1e-6;

const spans = ({ start, end }) => ([from, to]) => from === start && to === end;
const sameLimits = (one) => ({ start, end }) => spans(one)([start, end]);
const differ = (one, other) => Math.abs(one - other) > LEAST_CHANGE * Math.abs(one);
const place = (position) => Number(position.toPrecision(5));

function named(peaks) {
  const places = peaks.slice(0, MOST_NAMED).map(({ position }) => place(position)).join(", ");
  if (peaks.length === 1) return `the peak at ${places}`;
  return `the peaks at ${places}${peaks.length > MOST_NAMED ? ` and ${peaks.length - MOST_NAMED} more` : ""}`;
}

/** What became of a peak that was listed before; "" if nothing did, or only what the user asked. */
function fate(peak, isAsked, after, changed, tops) {
  const same = after.rows.find(sameLimits(peak));
  if (same) return differ(peak.area, same.area) ? "changed the area of" : "";
  if (after.limits.some(spans(peak))) return "put under the minimum area";
  const heir = changed.find(({ position }) => position === peak.position);
  // Joined peaks have the taller one's top, whichever was dragged.
  if (heir && !isAsked) return heir.end - heir.start < peak.end - peak.start ? "shortened" : "widened";
  if (heir) return differ(peak.height, heir.height) ? "changed the height of" : "";
  const isRest = (other) => (other.start === peak.start || other.end === peak.end) && !tops.has(other.position);
  return changed.some(isRest) ? "cut the top off" : "removed";
}

/** `before` and `after` are the server's answers. `moved` is the limit that was dragged, `removed` the peak that was clicked. */
export function sideEffects(before, after, { moved, removed }) {
  const changed = after.rows.filter((peak) => !before.limits.some(spans(peak)));
  const watched = before.rows.filter((peak) => peak !== removed && peak.position !== null);
  const tops = new Set(before.rows.map(({ position }) => position));
  const fates = Map.groupBy(watched, (peak) => fate(peak, [peak.start, peak.end].includes(moved), after, changed, tops));
  fates.delete("");
  const risen = after.rows.filter((peak) => !changed.includes(peak) && !before.rows.some(sameLimits(peak)));
  if (risen.length) fates.set("brought over the minimum area", risen);
  const parts = [...fates].map(([what, peaks]) => `${what} ${named(peaks)}`);
  const hidden = before.limits.filter((ends) => !before.rows.some((peak) => spans(peak)(ends)));
  if (hidden.some(([start, end]) => !after.limits.some(spans({ start, end })))) parts.push("cut into peaks under the minimum area");
  return parts.length ? `This also ${parts.join("; ")}. Ctrl+Z undoes it.` : "";
}
