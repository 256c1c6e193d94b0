// An x axis, and which of its points to draw. Only what is drawn is thinned; fits always use every point.

export function axisOf(x) {
  const order = Uint32Array.from(x.keys());
  if (x[0] > x.at(-1)) order.reverse();
  if (order.some((point, k) => x[point] < x[order[k - 1]])) order.sort((a, b) => x[a] - x[b]);
  return { x, order, low: x[order[0]], high: x[order.at(-1)], reversed: x[0] > x.at(-1) };
}

/** How many points lie below `value`. */
export function rank({ x, order }, value) {
  let [low, high] = [0, order.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x[order[middle]] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the point nearest to `value`. */
export function nearest(axis, value) {
  const above = Math.min(rank(axis, value), axis.order.length - 1);
  const [left, right] = [axis.order[Math.max(above - 1, 0)], axis.order[above]];
  return value - axis.x[left] <= axis.x[right] - value ? left : right;
}

/** Indices, by ascending x, of about `most` points that draw like `y` in `range`: each slice's lowest and highest. */
export function thinned(axis, y, range, most) {
  const [from, to] = range ?? [axis.low, axis.high];
  const shown = axis.order.subarray(Math.max(0, rank(axis, from) - 1), rank(axis, to) + 1);
  if (shown.length <= most) return Array.from(shown);
  const size = Math.ceil((2 * shown.length) / most);
  const kept = [shown[0]];
  for (let start = 0; start < shown.length; start += size) {
    let [low, high] = [start, start];
    for (let k = start; k < Math.min(start + size, shown.length); k++) {
      const value = y[shown[k]];
      if (!Number.isFinite(value)) continue;
      if (!Number.isFinite(y[shown[low]]) || value < y[shown[low]]) low = k;
      if (!Number.isFinite(y[shown[high]]) || value > y[shown[high]]) high = k;
    }
    kept.push(shown[Math.min(low, high)], shown[Math.max(low, high)]);
  }
  return [...kept, shown.at(-1)];
}
