// Requests for a map's image. Only the points round the window are sent, which keeps a large map quick.
import { json } from "./api.js";
import { rank } from "./axis.js";
import { fitOf, signalOf, state } from "./state.js";

/** Points sent on each side of a window: the server takes no shorter trace than 16. */
const MARGIN = 16;
/** Numbers in one request. */
const MOST_SENT = 2 ** 21;

const shownWindow = (file) => file.choices.windows[state.mapShows] ?? null;

function keyOf(file) {
  const fits = file.traces.reduce((sum, trace) => sum + (fitOf(trace)?.id ?? 0), 0); // changes with any one of them
  return JSON.stringify([file.id, shownWindow(file), fits]);
}

export function imageIsDue() {
  const { file } = state.current;
  return state.view === "map" && Boolean(file.found.stage) && state.image?.key !== keyOf(file);
}

/** The points that decide the areas: those in the window, and out to a reading on each side of any gap. */
function pointsAround(axis, rows, [start, end]) {
  const { order } = axis;
  const [from, to] = [Math.max(rank(axis, start) - MARGIN, 0), Math.min(rank(axis, end) + MARGIN, order.length - 1)];
  let [first, last] = [from, to];
  for (const row of rows) {
    let [left, right] = [from, to];
    while (left >= 0 && !Number.isFinite(row[order[left]])) left -= 1;
    while (right < order.length && !Number.isFinite(row[order[right]])) right += 1;
    if (left >= 0) first = Math.min(first, left);
    if (right < order.length) last = Math.max(last, right);
  }
  return order.subarray(first, last + 1);
}

async function areasIn(traces, window) {
  const areas = traces.map(() => null);
  for (const [axis, members] of Map.groupBy(traces.filter(fitOf), (trace) => trace.axis)) {
    const rows = members.map((trace) => signalOf(fitOf(trace)).values);
    const points = pointsAround(axis, rows, window);
    const x = Float64Array.from(points, (i) => axis.x[i]);
    const query = new URLSearchParams({ start: window[0], end: window[1], points: x.length });
    const most = Math.ceil(MOST_SENT / points.length);
    for (let first = 0; first < rows.length; first += most) {
      const batch = rows.slice(first, first + most);
      const slice = new Float64Array(batch.length * points.length);
      let place = 0;
      for (const row of batch) for (let k = 0; k < points.length; k++) slice[place++] = row[points[k]];
      const answer = await json("POST", `areas?${query}`, new Blob([x, slice]));
      for (const [k, area] of answer.areas.entries()) areas[members[first + k].number] = area;
    }
  }
  return areas;
}

export async function makeImage() {
  const { file } = state.current;
  const window = shownWindow(file);
  const image = { key: keyOf(file), file, quantity: window ? "area" : "doubt" };
  try {
    const values = window ? await areasIn(file.traces, window) : file.traces.map((trace) => fitOf(trace)?.doubt ?? null);
    if (values.some((value) => value !== null)) Object.assign(image, await json("POST", "image", { stage: file.found.stage, values }));
    else image.problem = window ? "No corrected trace has readings in this window." : "This method gives no doubt. Drag across a band.";
  } catch (problem) {
    image.problem = problem.message;
  }
  state.image = image;
}
