// The fine-tuning panel.
import { json, request } from "./api.js";
import { choose, loadInfo } from "./controls.js";
import { $ } from "./dom.js";
import { listLabels } from "./labels.js";
import { state as page } from "./state.js";
import { busy, tell } from "./status.js";
import { update } from "./update.js";

const ENDINGS = { cancelled: "Cancelled. No model was written." };

function use(name) {
  choose("fitter", `model:${name}`);
  update();
}

async function show({ state, name, progress, report }) {
  const running = state === "running";
  $("#train").hidden = running;
  $("#cancel").hidden = $("#progress").hidden = !running;
  if (progress) $("#progress").value = progress;
  else $("#progress").removeAttribute("value");
  $("#report").textContent = running ? `Fine-tuning ${name}\u2026` : (ENDINGS[state] ?? report.join("\n"));
  if (running) setTimeout(() => json("GET", "finetune").then(show, (problem) => tell(problem.message)), 500);
  if (state === "done") {
    await loadInfo();
    // The new model may have replaced one of its name that is in use.
    for (const file of page.files) if (file.choices.fitter === `model:${name}`) file.surveyed = null;
    page.overlay = null;
    update();
  }
  Object.assign($("#use"), { hidden: state !== "done", textContent: `Use ${name}`, onclick: () => use(name) });
}

export async function enableTeaching() {
  $("#training").onsubmit = (event) => {
    event.preventDefault();
    const asked = { name: $("#model-name").value, base: $("#base").value, steps: Number($("#steps").value) || null };
    busy("Starting", async () => show(await json("POST", "finetune", asked)));
  };
  $("#cancel").onclick = () => busy("Cancelling", () => request("DELETE", "finetune"));

  $("#train").disabled = true;
  if (page.info.needs_token && !sessionStorage.getItem("token")) {
    $("#report").textContent = "Labels and training need the token: open the address that the server printed.";
    return;
  }
  await listLabels();
  await show(await json("GET", "finetune"));
  if (!page.info.can_train) $("#report").textContent = `Fine-tuning is not installed: ${page.info.install_advice}`;
}
