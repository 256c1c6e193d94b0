// Has the server read and correct whole files, as the command would.
import { base64, request, unpacked } from "./api.js";
import { axisOf } from "./axis.js";
import { fitChoices, fitSettings } from "./choices.js";
import { filesUnder, newId, noMarks, state } from "./state.js";

export async function upload({ blob, name, sentAs, x_label, reading, choices }) {
  return { name: sentAs ?? name.slice(-255), content: await base64(blob), x_label, reading: { ...reading, x_range: choices.x_range } };
}

/** Traces with the same x make one series, whichever file they are in. */
const companions = (file) => (file.choices.series ? filesUnder(file.choices) : [file]);

function keyOf(file) {
  return JSON.stringify([fitChoices(file.choices), file.choices.x_range, companions(file).map(({ id, reading }) => [id, reading])]);
}

/** The first file whose results are not those of its choices. A series has one key, so one of its files speaks for all. */
export function unsurveyed() {
  const lastOfSeries = state.common.series && filesUnder(state.common).at(-1);
  const stands = (file) => !lastOfSeries || file.choices !== state.common || file === lastOfSeries;
  return state.files.find((file) => !file.surveyed || (stands(file) && file.surveyed !== keyOf(file)));
}

function take(file, found) {
  const axes = found.axes.map(axisOf);
  // Marks stay with their trace, even if other reading options change its place in the file.
  const earlier = Map.groupBy(file.traces, ({ name }) => name);
  file.traces = found.traces.map(({ axis, fit, ...read }, number) => {
    const trace = earlier.get(read.name)?.shift() ?? { id: newId(), file, marks: noMarks(), limits: null, history: [] };
    return Object.assign(trace, read, { number, axis: axes[axis], plain: fit && { ...fit, id: newId() }, refitted: null });
  });
  file.found = { summary: found.summary, doubts: found.doubts, cautions: found.cautions, notes: found.notes, stage: found.stage };
}

/** Afterwards each file has a `problem` or fits, and never the fits of earlier choices. */
export async function survey(file) {
  const files = companions(file);
  const key = keyOf(file);
  const settings = fitSettings(file.choices);
  let answers;
  try {
    const uploads = await Promise.all(files.map(upload));
    answers = (await unpacked(await request("POST", "survey", { files: uploads, settings }))).files;
  } catch (problem) {
    answers = files.map(() => ({ problem: problem.message, traces: [] }));
  }
  for (const [number, each] of files.entries()) {
    const answer = answers[number];
    Object.assign(each, { surveyed: key, problem: answer.problem });
    if (answer.traces.length) take(each, answer);
    else if (each.found) {
      Object.assign(each.found, { cautions: [], notes: [] });
      for (const trace of each.traces) trace.plain = null;
    }
  }
}
