// The list of labels and the fine-tuning panel.
import { $, busy, element, json, request, tell } from "./api.js";

const ENDINGS = { cancelled: "Cancelled. No model was written." };

/** `page` takes `reopen(id, label)`, `forget(id)`, `modelsChanged()` and `use(model)`. Returns the list's refresher. */
export function enableTeaching(page, info) {
  let count = 0;

  async function refresh() {
    const { labels, problems } = await json("GET", "labels");
    count = labels.length;
    $("#labels").replaceChildren(...labels.toReversed().map(row));
    if (!count) $("#labels").append(element("p", { className: "note" }, "None saved yet."));
    if (problems.length) tell(problems.join("\n"), true);
    $("#train").disabled = !count || !info.can_train;
  }

  function row({ id, name, verdict }) {
    const open = () => busy("Opening", async () => page.reopen(id, await json("GET", `labels/${id}`)));
    const remove = () => confirm(`Delete the label of ${name}?`) && busy("Deleting", async () => {
      await request("DELETE", `labels/${id}`);
      page.forget(id);
      await refresh();
    });
    return element("li", {},
      element("button", { title: `Reopen ${name}`, onclick: open }, name),
      element("span", { className: "note" }, verdict),
      element("button", { title: "Delete", ariaLabel: `Delete ${name}`, onclick: remove }, "\u00d7"));
  }

  async function show({ state, name, progress, report }) {
    const running = state === "running";
    $("#train").hidden = running;
    $("#cancel").hidden = $("#progress").hidden = !running;
    if (progress) $("#progress").value = progress;
    else $("#progress").removeAttribute("value");
    $("#report").textContent = running ? `Fine-tuning ${name}\u2026` : ENDINGS[state] ?? report.join("\n");
    if (running) setTimeout(() => json("GET", "finetune").then(show, (problem) => tell(problem.message)), 500);
    if (state === "done") await page.modelsChanged();
    Object.assign($("#use"), { hidden: state !== "done", textContent: `Use ${name}`, onclick: () => page.use(name) });
  }

  $("#training").onsubmit = (event) => {
    event.preventDefault();
    const asked = { name: $("#model-name").value, base: $("#base").value, steps: Number($("#steps").value) || null };
    busy("Starting", async () => show(await json("POST", "finetune", asked)));
  };
  $("#cancel").onclick = () => busy("Cancelling", () => request("DELETE", "finetune"));

  $("#train").disabled = true;
  if (info.needs_token && !sessionStorage.getItem("token")) {
    $("#report").textContent = "Labels and training need the token: open the address that the server printed.";
  } else {
    busy("Loading", async () => {
      await refresh();
      await show(await json("GET", "finetune"));
      if (!info.can_train) $("#report").textContent = 'Fine-tuning needs the train extra: pip install ".[train]"';
    });
  }
  return refresh;
}
