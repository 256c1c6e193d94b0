// The controls of the shared settings. Whatever is set out of sight also shows as a chip, so that none acts unseen.
import { json } from "./api.js";
import { $, all, breakable, counted, element, fill } from "./dom.js";
import { FIELDS } from "./fields.js";
import { equal, isForFile, isPattern, setting, usualSetting, withoutExceptions, withSetting } from "./recipe.js";
import { recipe, selectedFile, state } from "./state.js";
import { busy, tell } from "./status.js";
import { edit, update } from "./update.js";

const MOST_LISTED = 200;

let methods = []; // with their options; asked for only when needed, as the server must load pybaselines

export async function loadInfo() {
  state.info = await json("GET", "info");
  const { models, methods: classical, kinds } = state.info;
  const others = methods.map(({ name }) => name).filter((name) => !classical.includes(name));
  const group = (label, sort, names) => element("optgroup", { label }, ...names.map((name) => new Option(name, `${sort}:${name}`)));
  const groups = () => [
    group("Models", "model", models), group("Classical", "method", classical),
    ...(others.length ? [group("More from pybaselines", "method", others)] : []),
  ];
  const overlay = $("#overlay").value;
  $("#fitter").replaceChildren(...groups());
  $("#overlay").replaceChildren(new Option("nothing", ""), ...groups());
  $("#overlay").value = overlay;
  $("#kind").replaceChildren(new Option("auto"), ...kinds.map(({ name, covers }) => element("option", { title: covers }, name)));
  drawControls();
}

export async function loadMethods() {
  if (methods.length) return;
  methods = await json("GET", "methods");
  await loadInfo();
}

export function showPanel(name) {
  state.panel = name;
  if (name === "settings") busy("Loading", loadMethods);
  return update();
}

export function choose(name, value) {
  if (name === "fitter") localStorage.setItem("fitter", value);
  edit(`change ${FIELDS[name].label ?? name}`, { recipe: withSetting(recipe(), name, value) });
}

/** A model that the user has taught stays in use after a reload. */
export function restoreModel() {
  const [sort, name] = (localStorage.getItem("fitter") ?? "").split(":");
  if (sort !== "model" || !state.info.own_models.includes(name)) return;
  state.work = { ...state.work, recipe: withSetting(recipe(), "fitter", `model:${name}`) };
  tell(`Your model ${name} is in use, as it was last time. Method changes that.`, "remark");
}

const EDITS = { mask: "peak mark", baseline: "baseline mark", anchors: "anchor", limits: "edited peak", removed: "removed peak" };

function describe({ file: _file, sha256: _sha256, trace: _trace, ...rule }) {
  return Object.entries(rule).map(([name, value]) => {
    if (name in EDITS) return counted(value.length, EDITS[name]);
    if (name !== "reading") return `${name.replace("_", " ")} ${value}`;
    return Object.entries(value).map(([option, given]) => (equal(given, usualSetting(option)) ? `usual ${option}` : FIELDS[option].chip(given))).join(", ");
  }).join(", ");
}

const targetName = ({ file, trace }) => [file === "*" ? "all files" : file, ...(trace === undefined ? [] : [trace])].join(": ");
const forget = (rule) => edit(`remove the edits of ${targetName(rule)}`, { recipe: withoutExceptions(recipe(), (each) => equal(each, rule)) });

function drawExceptions() {
  const { exceptions } = recipe();
  const item = (rule) => element("li", { className: "item" },
    element("span", { className: "name" }, ...breakable(targetName(rule)), element("span", { className: "note" }, describe(rule))),
    element("button", { className: "close", title: "Remove these edits", ariaLabel: `Remove the edits of ${targetName(rule)}`, onclick: () => forget(rule) }, "\u00d7"));
  const rest = exceptions.length > MOST_LISTED ? `and ${exceptions.length - MOST_LISTED} more` : exceptions.length ? "" : "None yet.";
  fill($("#exceptions"), exceptions, () => [...exceptions.slice(0, MOST_LISTED).map(item), element("li", { className: "note" }, rest)]);
}

function drawChips() {
  const changed = Object.entries(FIELDS).filter(([name, { chip }]) => chip && !equal(setting(recipe(), name), usualSetting(name)));
  const isOfThisFile = (rule) => rule.trace === undefined && selectedFile() && isForFile(rule, selectedFile());
  const rules = recipe().exceptions.filter((rule) => isPattern(rule) || isOfThisFile(rule));
  const chips = [
    ...changed.map(([name, { chip }]) => [name, chip(setting(recipe(), name)), () => choose(name, usualSetting(name))]),
    ...rules.map((rule) => ["exception", `${targetName(rule)}: ${describe(rule)}`, () => forget(rule)]),
  ];
  fill($("#chips"), [chips, rules], () => (
    chips.map(([name, text, onclick]) => element("button", { name, title: "Remove this setting", onclick }, `${text} \u00d7`))));
}

export function drawControls() {
  for (const control of all("[data-setting]")) {
    const value = setting(recipe(), control.name);
    const text = String((FIELDS[control.name].format ?? ((plain) => plain))(value) ?? "");
    if (control.type === "checkbox") control.checked = value;
    else if (!control.typing) {
      // A recipe may hold a value that the menu lacks, such as a retired model.
      if (control.options && ![...control.options].some((option) => option.value === text)) {
        control.add(new Option(text.replace(/^\w+:/, ""), text));
      }
      control.value = text;
    }
  }
  const options = methods.find(({ name }) => name === recipe().fitting.method)?.options ?? [];
  $("#option-names").textContent = options.length ? `Takes ${options.join(", ")}` : "";
  $("#choose-blank").textContent = recipe().blank ? recipe().blank.name || "of the recipe" : "Choose a file";
  for (const panel of all("aside")) {
    panel.hidden = panel.id !== state.panel;
    $(`[aria-controls=${panel.id}]`).ariaExpanded = String(!panel.hidden);
  }
  for (const [button, word, keys, step] of [[$("#undo"), "Undo", "Ctrl+Z", state.past.at(-1)], [$("#redo"), "Redo", "Ctrl+Y", state.future.at(-1)]]) {
    Object.assign(button, { disabled: !step, title: step ? `${word}: ${step.what} (${keys})` : "" });
  }
  drawChips();
  if (state.panel === "settings") drawExceptions();
}

export function enableControls() {
  for (const control of all("[data-setting]")) {
    control.oninput = () => {
      control.typing = control.type === "text";
    };
    control.onblur = () => {
      control.typing = false;
    };
    control.onchange = () => {
      const { parse = (text) => text, label } = FIELDS[control.name];
      control.typing = false;
      try {
        choose(control.name, control.type === "checkbox" ? control.checked : parse(control.value));
      } catch (problem) {
        tell(`${label} ${problem.message}`);
        update();
      }
    };
  }
  for (const button of all("[data-panel]")) {
    button.onclick = () => {
      const { panel } = button.dataset;
      showPanel(state.panel === panel ? null : panel);
      (state.panel ? $(`#${panel} button`) : $(`[aria-controls=${panel}]`)).focus();
    };
  }
}
