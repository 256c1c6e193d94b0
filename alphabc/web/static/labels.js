// The list of labels, and saving one.
import { json, request } from "./api.js";
import { $, breakable, element } from "./dom.js";
import { openLabel } from "./files.js";
import { aloneRequest } from "./fitting.js";
import { drawStatus } from "./list.js";
import { allTraces, fitOf, isFixed, labelKey, state } from "./state.js";
import { busy, tell } from "./status.js";
import { update } from "./update.js";

async function remove(id) {
  await request("DELETE", `labels/${id}`);
  for (const trace of allTraces().filter(({ label }) => label?.id === id)) {
    trace.label = null;
    drawStatus(trace);
  }
  await Promise.all([update(), listLabels()]);
}

function row({ id, name, verdict, created, altered }, hasNamesake) {
  const open = () => busy("Opening", async () => openLabel(id, await json("GET", `labels/${id}`)));
  const ask = () => confirm(`Delete the label of ${name}?`) && busy("Deleting", () => remove(id));
  const saved = new Date(created).toLocaleString();
  const reopen = element("button", { className: "name", title: `Reopen this label, saved ${saved}`, onclick: open }, ...breakable(name));
  reopen.append(element("span", { className: "note" }, hasNamesake ? `${verdict}, ${saved}` : verdict));
  if (altered) reopen.append(element("span", { className: "warning", title: `Its content no longer matches its ID, ${id}` }, "altered"));
  return element("li", { className: "item" },
    reopen,
    element("button", { className: "close", title: "Delete", ariaLabel: `Delete ${name}`, onclick: ask }, "\u00d7"));
}

export async function listLabels() {
  const { labels, problems } = await json("GET", "labels");
  const byName = Map.groupBy(labels, ({ name }) => name);
  $("#labels").replaceChildren(...labels.toReversed().map((label) => row(label, byName.get(label.name).length > 1)));
  if (!labels.length) $("#labels").append(element("p", { className: "note" }, "None saved yet."));
  if (problems.length) tell(problems.join("\n"), true);
  $("#train").disabled = !labels.length || !state.info.can_train;
}

export async function saveLabel() {
  const trace = state.current;
  await update();
  if (!fitOf(trace)) return;
  const earlier = trace.label;
  const name = earlier?.name ?? `${trace.file.name}: ${trace.name}`.slice(-500);
  const saved = { name, key: labelKey(trace), marks: JSON.stringify(trace.marks) };
  const asked = { ...aloneRequest(trace), name, replaces: earlier && !earlier.imported ? earlier.id : null };
  if (trace.file.choices.series && !isFixed(trace)) asked.baseline = trace.plain.baseline;
  trace.label = { ...saved, id: (await json("POST", "labels", asked)).id };
  trace.file.stored &&= { name: "saved baseline", baseline: fitOf(trace).baseline };
  drawStatus(trace);
  await Promise.all([update(), listLabels()]);
}
