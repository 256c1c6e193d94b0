// The ranges of the trace's chart. The user's zoom outlasts a step to a like trace, and no edit moves the raw axis.

const PADDING = 0.06;
/** A zoom in y is kept for a trace that has at least this share of its visible points in it. */
const LEAST_IN_VIEW = 0.2;
/** Two axes are alike if they share this much of the longer one. */
const LEAST_OVERLAP = 0.5;

const noZoom = () => ({ xaxis: null, yaxis: null, yaxis2: null });
let zoom = noZoom();
let zoomedOn = null;
let held = { key: null, range: null };

/** Equal while a trace and its corrected form keep their units. */
const scaleOf = (trace) => [trace.id, trace.y[0], trace.fit?.level].join();

function alike(one, other) {
  const shared = Math.min(one.high, other.high) - Math.max(one.low, other.low);
  return shared >= LEAST_OVERLAP * Math.max(one.high - one.low, other.high - other.low);
}

/** Take the zoom from a Plotly relayout event. False if it holds none. */
export function takeZoom(changes, layout, trace) {
  const before = zoom;
  for (const name of Object.keys(zoom)) {
    if (changes[`${name}.autorange`]) zoom = { ...zoom, [name]: null };
    else if (`${name}.range[0]` in changes || `${name}.range[1]` in changes) {
      zoom = { ...zoom, [name]: [...layout[name].range].sort((a, b) => a - b) };
    }
  }
  if (zoom === before) return false;
  zoomedOn = { axis: trace.axis, scale: scaleOf(trace) };
  held = { key: null, range: null };
  return true;
}

export function zoomTo(range, trace) {
  zoom = { ...noZoom(), xaxis: range };
  zoomedOn = { axis: trace.axis, scale: scaleOf(trace) };
  held = { key: null, range: null };
}

/** The ascending range of x to show; null for all of it. */
export function xZoom({ axis }) {
  if (!zoom.xaxis || !alike(zoomedOn.axis, axis)) return null;
  return zoom.xaxis[1] > axis.low && zoom.xaxis[0] < axis.high ? zoom.xaxis : null;
}

function around(values) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return [0, 1];
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const padding = PADDING * (high - low || Math.abs(high) || 1);
  return [low - padding, high + padding];
}

function usersRange(name, trace, values) {
  const range = zoom[name];
  if (!range || !alike(zoomedOn.axis, trace.axis)) return null;
  if (scaleOf(trace) === zoomedOn.scale) return range;
  const inside = values.filter((value) => range[0] <= value && value <= range[1]);
  return inside.length >= LEAST_IN_VIEW * values.length ? range : null;
}

/** The upper panel's range. It is worked out once for each `key`, so it holds still under the pointer. */
export function rawRange(trace, raw, curves, key) {
  if (held.key !== key) held = { key, range: usersRange("yaxis", trace, raw) ?? around([...raw, ...curves]) };
  return [...held.range];
}

export const correctedRange = (trace, values) => [...(usersRange("yaxis2", trace, values) ?? around(values))];
