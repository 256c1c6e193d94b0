// The controls of the choices. Whatever is set behind "More" also shows as a chip, so none acts unseen.
import { json } from "./api.js";
import { equal, usualChoices, usualReading } from "./choices.js";
import { $, all, element } from "./dom.js";
import { FIELDS } from "./fields.js";
import { shownChoices, state } from "./state.js";
import { busy, tell } from "./status.js";

let methods = []; // with their options; asked for only when needed, as the server must load pybaselines

const holderOf = (name) => (name in state.reading ? state.reading : shownChoices());
const usual = (name) => ({ ...usualChoices(), ...usualReading() })[name];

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
  $("#overlay").replaceChildren(new Option("none", ""), ...groups());
  $("#overlay").value = overlay;
  $("#kind").replaceChildren(new Option("auto"), ...kinds.map(({ name, covers }) => element("option", { title: covers }, name)));
  drawControls();
}

export async function loadMethods() {
  if (methods.length) return;
  methods = await json("GET", "methods");
  await loadInfo();
}

export function showMore(shown) {
  $("#more").ariaExpanded = String(shown);
  $("#settings").hidden = !shown;
  $("#teaching").hidden = shown;
  if (shown) busy("Loading", loadMethods);
}

let chipsDrawn = "";

function drawChips() {
  const changed = Object.entries(FIELDS).filter(([name, { chip }]) => chip && !equal(holderOf(name)[name], usual(name)));
  const texts = changed.map(([name, { chip }]) => chip(holderOf(name)[name]));
  if (texts.join() === chipsDrawn) return; // a button that is replaced under the pointer loses its click
  chipsDrawn = texts.join();
  $("#chips").replaceChildren(...changed.map(([name], k) => element("button", { name, title: "Remove this setting" }, `${texts[k]} \u00d7`)));
}

export function drawControls() {
  for (const control of all("[data-choice]")) {
    const value = holderOf(control.name)[control.name];
    const text = String((FIELDS[control.name].format ?? ((plain) => plain))(value) ?? "");
    if (control.type === "checkbox") control.checked = value;
    else if (!control.typing) {
      // A recipe may hold a value that the menu lacks, such as another separator or a retired model.
      if (control.options && ![...control.options].some((option) => option.value === text)) {
        control.add(new Option(text.replace(/^model:/, ""), text));
      }
      control.value = text;
    }
  }
  const options = methods.find(({ name }) => `method:${name}` === shownChoices().fitter)?.options ?? [];
  $("#option-names").textContent = options.length ? `Takes ${options.join(", ")}` : "";
  $("#choose-blank").textContent = shownChoices().blank ? shownChoices().blank.name || "of the recipe" : "Choose a file";
  $("#own-settings").hidden = shownChoices() === state.common;
  drawChips();
}

export function choose(name, value) {
  const holder = holderOf(name);
  if (name === "fitter" && value !== holder.fitter) holder.options = []; // they belong to the other method
  holder[name] = value;
}

/** `changed` is called after each change that the user makes. */
export function enableControls(changed) {
  for (const control of all("[data-choice]")) {
    control.oninput = () => {
      control.typing = control.type === "text";
    };
    control.onblur = () => {
      control.typing = false;
    };
    control.onchange = () => {
      const { parse, label } = FIELDS[control.name];
      control.typing = false;
      tell("");
      try {
        if (control.type === "checkbox") choose(control.name, control.checked);
        else choose(control.name, parse ? parse(control.value) : control.value);
      } catch (problem) {
        tell(`${label} ${problem.message}`);
      }
      changed();
    };
  }
  $("#chips").onclick = ({ target }) => {
    if (!target.name) return;
    choose(target.name, usual(target.name));
    tell("");
    changed();
  };
  $("#more").onclick = () => showMore($("#settings").hidden);
}
