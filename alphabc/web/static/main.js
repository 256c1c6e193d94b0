// Connects the page's buttons and keys to what they do.
import { request } from "./api.js";
import { usualReading } from "./choices.js";
import { enableControls, loadInfo } from "./controls.js";
import { $, all, element } from "./dom.js";
import { download, loadRecipe, saveRecipe } from "./downloads.js";
import { applyToAll, clear, takeOther, undo } from "./editing.js";
import { closeFiles, openBlank, openFiles } from "./files.js";
import { saveLabel } from "./labels.js";
import { drawList, listedTraces } from "./list.js";
import { enablePad } from "./pad.js";
import { enablePreview } from "./rereading.js";
import { allTraces, hasUnsavedSharedMarks, hasUnsavedWork, state } from "./state.js";
import { busy, tell } from "./status.js";
import { enableTeaching } from "./teaching.js";
import { select, update } from "./update.js";
import { draw } from "./view.js";
import { zoomTo } from "./zoom.js";

const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

function onKey(event) {
  if (!state.current || event.target.matches("input[type=text], select") || event.altKey) return;
  const command = event.ctrlKey || event.metaKey;
  const button = all("#work [data-key]").find((each) => each.dataset.key === event.key && each.checkVisibility());
  if (command && event.key === "z") undo();
  else if (command) return;
  else if (event.key in STEPS) select(listedTraces()[listedTraces().indexOf(state.current) + STEPS[event.key]] ?? state.current);
  else if (button) button.click();
  else return;
  event.preventDefault();
}

function onPicked(input, use) {
  input.onchange = () => {
    const blobs = [...input.files];
    input.value = ""; // so that the same file can be picked again
    if (blobs.length) busy("Reading", () => use(blobs));
  };
}

async function openExample(name) {
  const blob = await (await request("GET", `examples/${name}`)).blob();
  await openFiles([new File([blob], `${name}.csv`)], usualReading());
}

function enableFiles() {
  $("#open").onclick = $("#choose").onclick = () => $("#files").click();
  onPicked($("#files"), openFiles);
  document.ondragover = document.ondragleave = document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") busy("Reading", () => openFiles([...event.dataTransfer.files]));
  };
  for (const name of state.info.examples) {
    $("#examples").append(element("button", { onclick: () => busy("Reading", () => openExample(name)) }, name));
  }
  for (const button of all("[data-download]")) button.onclick = () => busy("Preparing", () => download(button.dataset.download));
  $("#choose-blank").onclick = () => $("#blank").click();
  onPicked($("#blank"), ([blob]) => openBlank(blob));
  $("#save-recipe").onclick = () => busy("Preparing", saveRecipe);
  $("#load-recipe").onclick = () => $("#recipe").click();
  onPicked($("#recipe"), ([blob]) => loadRecipe(blob));
  addEventListener("beforeunload", (event) => {
    if (allTraces().some(hasUnsavedWork) || hasUnsavedSharedMarks()) event.preventDefault();
  });
}

function enableList() {
  $("#traces").onclick = ({ target }) => {
    if (target.closes) closeFiles([target.closes]);
    else if (target.closest(".item")) select(target.closest(".item").trace);
  };
  $("#close-all").onclick = () => closeFiles(state.files);
  $("#order").onchange = () => {
    drawList();
    select(listedTraces()[0]);
  };
}

function zoomToPeak({ target }) {
  const row = target.closest("tr");
  if (!row) return;
  const { start, end } = state.peaks.rows[row.sectionRowIndex];
  zoomTo([start - (end - start), end + (end - start)], state.current);
  update();
}

function enableViews() {
  for (const button of all("[data-view]")) {
    button.onclick = () => {
      state.view = button.dataset.view;
      update();
    };
  }
  for (const button of all("[data-tool]")) {
    button.onclick = () => {
      state.tools[state.view] = button.dataset.tool;
      update();
    };
  }
  $("#overlay").onchange = $("#layer").onchange = $("#depth").onchange = () => update();
  $("#shows").onchange = ({ target }) => {
    state.mapShows = target.value === "doubt" ? "doubt" : Number(target.value);
    update();
  };
  $("#map").addEventListener("pick", ({ detail: trace }) => trace && select(trace));
  $("#chart").addEventListener("take", takeOther);
  $("#peaks tbody").onclick = zoomToPeak;
  $("#undo").onclick = undo;
  $("#clear").onclick = clear;
  $("#apply").onclick = applyToAll;
  $("#save").onclick = () => busy("Saving", saveLabel);
  new ResizeObserver(() => busy("Drawing", draw)).observe($("#stage"));
}

$("#message button").onclick = () => tell("");
busy("Loading", async () => {
  await loadInfo();
  enableFiles();
  enableList();
  enableViews();
  enableControls(update);
  enablePad();
  enablePreview();
  document.onkeydown = onKey;
  for (const menu of all("select")) menu.addEventListener("change", () => menu.blur()); // frees the arrow keys
  await Promise.all([draw(), enableTeaching()]);
});
