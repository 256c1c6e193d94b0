// Edits of a trace's peak limits, a list of [start, end]. No edit makes two peaks count the same stretch.

const hasWidth = ([start, end]) => end > start;
const contains = (outer, inner) => outer[0] <= inner[0] && inner[1] <= outer[1];

/** What is left of a peak's range without the stretch. */
function without([start, end], [from, to]) {
  if (to <= start || from >= end) return [[start, end]];
  return [[start, from], [to, end]].filter(hasWidth);
}

export const withPeak = (limits, stretch) => [...limits.flatMap((peak) => without(peak, stretch)), stretch];

export const withoutPeak = (limits, { start, end }) => limits.filter((peak) => peak[0] !== start || peak[1] !== end);

/** Move the limit at `from`. A valley moves for both of its peaks, and a neighbour in the way gives ground. */
export function withLimitMoved(limits, from, to) {
  const swept = [Math.min(from, to), Math.max(from, to)];
  const moved = limits.filter((peak) => peak.includes(from));
  const grows = moved.some(([start, end]) => (to < from ? start === from : end === from));
  return limits.flatMap((peak) => {
    if (moved.includes(peak)) return [peak.map((limit) => (limit === from ? to : limit))].filter(hasWidth);
    const isParent = moved.some((rider) => contains(peak, rider));
    return grows && !isParent ? without(peak, swept) : [peak];
  });
}
