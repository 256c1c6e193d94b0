// How a file is read: its first rows, each column's role, and the options that change it.
import { answerTo, previewedFile } from "./answers.js";
import { askAbout } from "./api.js";
import { $, counted, element, fill } from "./dom.js";
import { FIELDS } from "./fields.js";
import { equal, exceptionAt, fileTarget, readingOf, withException, withReading } from "./recipe.js";
import { dataFiles, recipe, selectedFile, state } from "./state.js";
import { tell } from "./status.js";
import { overviewOf } from "./traces.js";
import { act, edit, update } from "./update.js";

const ROLES = ["x", "trace", "neither"];
/** Columns are counted in one arrangement of one sheet, and mean nothing in another. */
const REARRANGING = ["orientation", "separator", "sheet"];
const MOST_NAMED = 5;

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

export function drawPreview() {
  const file = previewedFile();
  const { preview, key } = (file && answerTo("preview")) ?? {};
  // Unasked, it stays shut where there is nothing to look at or to change, as for a damaged instrument file.
  const isShown = Boolean(preview) && Boolean(state.previewing.get(file.id) || preview.rows.length || preview.flags.length);
  $("#preview").hidden = !isShown;
  $("#show-preview").ariaExpanded = String(isShown);
  if (!isShown) return;
  const { format, summary, refusal, columns, width, rows, left_out, flags, can_choose } = preview;
  const reading = readingOf(recipe(), file);
  const isOwn = "reading" in exceptionAt(recipe(), fileTarget(file));
  $("#read-usual").hidden = !isOwn;
  $("#read-all").hidden = !isOwn || Boolean(refusal) || dataFiles().every((other) => equal(readingOf(recipe(), other), reading));
  $("#read-as").textContent = summary || format;
  const notes = [left_out.length && `Left out: ${left_out.join(" \u00b7 ")}`, width > columns.length && `The first ${columns.length} of ${counted(width, "column")} are shown.`];
  const typed = flags.filter(({ option }) => option in reading);
  fill($("#preview-notes"), key, () => notes.filter(Boolean).map((text) => element("p", { className: "note" }, text)));
  fill($("#preview thead"), key, () => (can_choose ? [element("tr", {}, element("th"), ...columns.map(heading))] : []));
  fill($("#preview tbody"), key, () => rows.map((row) => line(row, columns)));
  fill($("#preview-options"), key, () => typed.map((flag) => control(flag, reading)));
}

/** The preview stays open while the user works in it, even once the file is read with no warning. */
function reread(file, changed) {
  state.previewing.set(file.id, true);
  edit(`change how ${file.title} is read`, { recipe: changed });
}

async function chooseRole(choice) {
  const file = previewedFile();
  const { reading } = await askAbout("preview", [file], { choice });
  reread(file, withReading(recipe(), file, reading));
}

function setOption({ target }) {
  const [file, { option }] = [previewedFile(), target.dataset];
  const value = target.type === "checkbox" ? target.checked : FIELDS[option].parse(target.value);
  const columns = REARRANGING.includes(option) ? { x_column: null, y_columns: [] } : {};
  reread(file, withReading(recipe(), file, { ...readingOf(recipe(), file), ...columns, [option]: value }));
}

async function readAlike() {
  const file = previewedFile();
  const others = dataFiles().filter((other) => other !== file);
  const alike = await askAbout("alike", [file, ...others]);
  const reading = readingOf(recipe(), file);
  const [taken, left] = [true, false].map((wanted) => others.filter(({ id }) => alike.includes(id) === wanted));
  edit(`read ${counted(taken.length, "file")} like ${file.title}`, { recipe: taken.reduce((changed, other) => withReading(changed, other, reading), recipe()) });
  const names = left.slice(0, MOST_NAMED).map(({ title }) => title).join(", ") + (left.length > MOST_NAMED ? ` and ${left.length - MOST_NAMED} more` : "");
  tell([`${counted(taken.length, "more file")} will be read this way.`, left.length && `Laid out differently, and left alone: ${names}.`], left.length ? "warning" : "remark");
}

function show(isShown) {
  const { id } = selectedFile();
  state.previewing.set(id, isShown);
  // Closing it says that the warning was seen, so it stays shut for other files with the same warning.
  const seen = overviewOf(selectedFile())?.check_reading;
  for (const file of isShown ? [] : dataFiles()) {
    if (overviewOf(file)?.is_read && overviewOf(file).check_reading === seen) state.previewing.set(file.id, false);
  }
  update();
}

export function enablePreview() {
  $("#preview thead").onclick = ({ target }) => target.choice && act("Reading", () => chooseRole(target.choice));
  $("#preview-options").onchange = (event) => act("Reading", () => setOption(event));
  $("#read-usual").onclick = () => reread(previewedFile(), withException(recipe(), exceptionAt(recipe(), fileTarget(previewedFile())), { reading: undefined }));
  $("#read-all").onclick = () => act("Reading", readAlike);
  $("#close-preview").onclick = () => show(false);
  $("#show-preview").onclick = () => show($("#preview").hidden);
}
