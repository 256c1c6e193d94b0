// Fine-tuning a model on the labels.
import { json, request, Unreachable } from "./api.js";
import { choose, loadInfo } from "./controls.js";
import { $ } from "./dom.js";
import { listLabels, mayTeach } from "./labels.js";
import { state } from "./state.js";
import { tell } from "./status.js";
import { act, update } from "./update.js";

const POLL_MS = 500;

let polling = null;
let wasRunning = false;

async function show({ state: stage, name, progress, report }) {
  const running = stage === "running";
  const ending = { cancelled: "Cancelled. No model was written.", idle: wasRunning ? "The server was restarted, which ended the fine-tuning." : "" }[stage];
  $("#train").hidden = running;
  $("#cancel").hidden = $("#progress").hidden = !running;
  if (progress) $("#progress").value = progress;
  else $("#progress").removeAttribute("value");
  $("#report").textContent = running ? `Fine-tuning ${name}\u2026` : (ending ?? report.join("\n"));
  Object.assign($("#use"), { hidden: stage !== "done", textContent: `Use ${name}`, onclick: () => choose("fitter", `model:${name}`) });
  clearTimeout(polling);
  // While the server is lost this stops, and `refreshTeaching` takes it up again.
  if (running) polling = setTimeout(() => json("GET", "finetune").then(show, (problem) => problem instanceof Unreachable || tell(problem.message)), POLL_MS);
  const hasEnded = wasRunning && stage === "done";
  wasRunning = running;
  if (!hasEnded) return;
  await loadInfo();
  state.modelsChanged += 1;
  await update();
}

async function start() {
  const name = $("#model-name").value;
  await loadInfo();
  const replace = state.info.own_models.some((own) => own.toLowerCase() === name.toLowerCase());
  if (replace && !confirm(`There is a model named ${name} already. Replace it? To keep it, cancel and choose another name.`)) return;
  await show(await json("POST", "finetune", { name, replace, base: $("#base").value, steps: Number($("#steps").value) || null }));
}

/** Ask the server for its labels, and for how its fine-tuning stands. */
export async function refreshTeaching() {
  if (!mayTeach()) {
    $("#report").textContent = "Labels and training need the token: open the address that the server printed.";
    return;
  }
  await show(await json("GET", "finetune"));
  if (!state.info.can_train) $("#report").textContent = `Fine-tuning is not installed: ${state.info.install_advice}`;
  await listLabels();
}

export function enableTeaching() {
  $("#training").onsubmit = (event) => {
    event.preventDefault();
    act("Starting", start);
  };
  $("#cancel").onclick = () => act("Cancelling", () => request("DELETE", "finetune"));
  $("#teach").addEventListener("click", () => state.panel === "teaching" && act("Loading", refreshTeaching));
}
