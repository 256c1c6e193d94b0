// Connects the page's buttons and keys to what they do.
import { forgetRefusals } from "./answers.js";
import { release, request } from "./api.js";
import { enableControls, loadInfo, restoreModel, showPanel } from "./controls.js";
import { $, all, element } from "./dom.js";
import { download, loadRecipe, saveRecipe } from "./downloads.js";
import { applyToAll, clear, setOwn } from "./editing.js";
import { closeFiles, openBlank, openFiles } from "./files.js";
import { hasUnsavedLabelMarks, saveLabel } from "./labels.js";
import { listedTraces } from "./list.js";
import { enablePad } from "./pad.js";
import { enablePeakTable } from "./peak-table.js";
import { enablePreview } from "./preview.js";
import { hasUnsavedEdits, redo, selectedFile, state, undo } from "./state.js";
import { busy, tell } from "./status.js";
import { enableTeaching, refreshTeaching } from "./teaching.js";
import { act, drawWith, select, update } from "./update.js";
import { draw } from "./view.js";

const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
const RETRY_MS = 1000;

function step(by) {
  const listed = listedTraces();
  const next = listed[listed.findIndex(({ file, number }) => file.id === state.selected.file && number === state.selected.number) + by];
  if (next) select(next);
}

function onKey(event) {
  const { target, altKey, shiftKey } = event;
  const [key, command] = [event.key.length === 1 ? event.key.toLowerCase() : event.key, event.ctrlKey || event.metaKey];
  const isText = target.matches("input[type=text]");
  // In a field whose text has not been touched, Ctrl+Z has nothing of the field's own to undo.
  const isTyping = isText && (target.matches("[data-setting]") ? target.typing : target.value !== target.defaultValue);
  const button = all("[data-key]").find((each) => each.dataset.key === key && each.checkVisibility());
  if (command && !isTyping && (key === "z" || key === "y")) $(key === "y" || shiftKey ? "#redo" : "#undo").click();
  else if (key === "Escape" && state.panel) $(`#${state.panel} [data-panel]`).click();
  else if (command || altKey || isText || target.matches("select") || !state.selected) return;
  else if (key in STEPS) step(STEPS[key]);
  else if (key === "Delete" && target.id === "traces") closeFiles([selectedFile()]);
  else if (button) button.click();
  else if (key === "s") showPanel("teaching");
  else return;
  event.preventDefault();
}

function onPicked(input, use) {
  input.onchange = () => {
    const blobs = [...input.files];
    input.value = ""; // so that the same file can be picked again
    if (blobs.length) act("Reading", () => use(blobs));
  };
}

async function openExample(name) {
  await openFiles([new File([(await request("GET", `examples/${name}`)).buffer], `${name}.csv`)]);
}

function enableFiles() {
  $("#open").onclick = $("#choose").onclick = () => $("#files").click();
  onPicked($("#files"), openFiles);
  document.ondragover = document.ondragleave = document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") act("Reading", () => openFiles([...event.dataTransfer.files]));
  };
  for (const name of state.info.examples) {
    $("#examples").append(element("button", { onclick: () => act("Reading", () => openExample(name)) }, name));
  }
  for (const button of all("[data-download]")) button.onclick = () => act("Preparing", () => download(button.dataset.download));
  $("#choose-blank").onclick = () => $("#blank").click();
  onPicked($("#blank"), ([blob]) => openBlank(blob));
  $("#save-recipe").onclick = () => act("Preparing", saveRecipe);
  $("#load-recipe").onclick = () => $("#recipe").click();
  onPicked($("#recipe"), ([blob]) => loadRecipe(blob));
  addEventListener("pagehide", () => release(state.work.files));
  addEventListener("beforeunload", (event) => {
    if (hasUnsavedEdits() || hasUnsavedLabelMarks()) event.preventDefault();
  });
}

function enableList() {
  $("#traces").onclick = ({ target }) => {
    if (target.closes) closeFiles([target.closes]);
    else if (target.closest(".item")) select(target.closest(".item").selects);
  };
  $("#close-all").onclick = () => closeFiles(state.work.files);
  $("#order").onchange = async () => {
    await update();
    select(listedTraces()[0]);
  };
}

/** A handler that changes the state, and then redraws. */
const then = (change) => (event) => {
  change(event.currentTarget);
  update();
};

function enableViews() {
  for (const button of all("[data-view]")) button.onclick = then(({ dataset }) => Object.assign(state, { view: dataset.view }));
  for (const button of all("[data-tool]")) button.onclick = then(({ dataset }) => Object.assign(state.tools, { [state.view]: dataset.tool }));
  $("#overlay").onchange = $("#layer").onchange = $("#depth").onchange = () => update();
  $("#shows").onchange = then(({ value }) => Object.assign(state, { mapShows: value === "review" ? value : Number(value) }));
  $("#earlier").onclick = then(() => state.galleryPage--);
  $("#later").onclick = then(() => state.galleryPage++);
  new ResizeObserver(() => update()).observe($("#stage"));
}

function enableEditing() {
  for (const [button, travel] of [[$("#undo"), undo], [$("#redo"), redo]]) {
    button.onclick = then(() => {
      tell("");
      travel();
    });
  }
  for (const menu of all("[data-own]")) menu.onchange = () => setOwn(menu.dataset.own, menu.value);
  $("#clear").onclick = clear;
  $("#apply").onclick = applyToAll;
  $("#save").onclick = () => act("Saving", saveLabel);
}

/** A menu that was worked by mouse gives the arrow keys back to the traces. One worked by keyboard needs them. */
function freeArrowKeys() {
  let byMouse = false;
  addEventListener("pointerdown", () => { byMouse = true; }, true);
  addEventListener("keydown", () => { byMouse = false; }, true);
  addEventListener("change", ({ target }) => byMouse && target.matches("select") && target.blur());
}

let reconnecting = false;

async function reconnect() {
  if (reconnecting) return;
  reconnecting = true;
  $("#offline").hidden = false;
  do await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  while (!(await loadInfo().then(() => true, () => false)));
  reconnecting = state.offline = false;
  forgetRefusals();
  if ($("#examples").childElementCount) await busy("Loading", () => Promise.all([refreshTeaching(), update()]));
  else location.reload(); // it was lost before the page had started
}

drawWith(draw);
$("#message button").onclick = () => tell("");
document.addEventListener("server-lost", reconnect);
busy("Loading", async () => {
  await loadInfo();
  restoreModel();
  enableFiles();
  enableList();
  enableViews();
  enableEditing();
  enableControls();
  enablePad();
  enablePeakTable();
  enablePreview();
  enableTeaching();
  freeArrowKeys();
  document.onkeydown = onKey;
  await Promise.all([update(), refreshTeaching()]);
});
