// Draws how a file is read: its first rows, each column's role, and the options that would change it.
import { alike, usualReading } from "./choices.js";
import { $, breakable, counted, element } from "./dom.js";
import { FIELDS } from "./fields.js";
import { filesUnder, previewedFile, state } from "./state.js";

const ROLES = ["x", "trace", "neither"];

function heading({ number, name, role, reason }) {
  const chosen = role && !ROLES.includes(role) ? "neither" : role;
  const button = (each) => element("button", {
    choice: { column: number, role: each }, ariaPressed: String(each === chosen), ariaLabel: `Column ${number}: ${each}`,
  }, each);
  const words = [name || `column ${number}`, reason || (role === "label" && "labels")].filter(Boolean).join(" \u00b7 ");
  return element("th", { title: words }, element("div", { className: "segments" }, ...ROLES.map(button)), element("div", { className: "note" }, words));
}

function line({ line: number, cells, is_data }, columns) {
  // A line above the numbers need not have their columns.
  const shown = is_data || cells.length > 1 || !columns.length
    ? cells.map((text, k) => element("td", { className: is_data ? (columns[k]?.role ?? "") : "", title: text }, text))
    : [element("td", { colSpan: columns.length, className: "whole" }, cells.join(""))];
  return element("tr", { className: is_data ? "" : "above" }, element("td", { className: "note" }, String(number)), ...shown);
}

function control({ option, now, choices, effect }, reading) {
  const given = String(FIELDS[option].format?.(reading[option]) ?? reading[option] ?? "");
  const usual = now && !given ? `auto: ${now}` : "auto";
  let input = element("input", { type: "text", placeholder: usual, value: given });
  if (typeof reading[option] === "boolean") input = element("input", { type: "checkbox", checked: reading[option] });
  else if (choices.length) {
    const offered = [...new Set([...choices, given])].filter(Boolean);
    input = Object.assign(element("select", {}, new Option(usual, ""), ...offered.map((name) => new Option(name))), { value: given });
  }
  input.dataset.option = option;
  return element("label", { title: effect }, `${option.replace("_", " ")} `, input);
}

let drawn = null;

export function drawPreview() {
  const file = previewedFile();
  const preview = file && state.preview?.file === file ? state.preview : null;
  const readsAlike = ({ reading }) => !file || alike(file.reading, reading);
  $("#preview").hidden = !preview;
  $("#show-preview").ariaExpanded = String(Boolean(preview) && file === state.current?.file);
  $("#read-all").hidden = Boolean(preview?.refusal) || [...filesUnder(state.common), ...state.refused].every(readsAlike);
  $("#read-usual").hidden = readsAlike({ reading: usualReading() });
  Object.assign($("#next-refused"), { hidden: !file?.found || !state.refused.length, textContent: counted(state.refused.length, "refused file") });
  if (!preview || preview === drawn) return; // a button that is replaced under the pointer loses its click
  drawn = preview;
  const { format, summary, refusal, columns, width, rows, left_out, flags, can_choose } = preview;
  $("#preview h2").replaceChildren(...breakable(file.name));
  $("#read-as").textContent = summary || format;
  const more = width > columns.length ? [`The first ${columns.length} of ${counted(width, "column")} are shown.`] : [];
  const leftOut = left_out.length ? [`Left out: ${left_out.join(" \u00b7 ")}`] : [];
  const notes = [...leftOut, ...more].map((text) => element("p", { className: "note" }, text));
  // Doubts stand above the chart, and a lone refusal at the top of the page.
  if (refusal && state.refused.length > 1) notes.unshift(element("p", { className: "problem" }, refusal));
  $("#preview-notes").replaceChildren(...notes);
  const head = can_choose ? [element("tr", {}, element("th"), ...columns.map(heading))] : [];
  $("#preview thead").replaceChildren(...head);
  $("#preview tbody").replaceChildren(...rows.map((row) => line(row, columns)));
  const typed = flags.filter(({ option }) => option in file.reading && !(can_choose && option.includes("column")));
  $("#preview-options").replaceChildren(...typed.map((flag) => control(flag, file.reading)));
}
