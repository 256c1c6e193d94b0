// The open files and the selected trace. They live here, in the browser; the server keeps nothing.
import { $, all, base64, busy, element, json, request, tell } from "./api.js";
import { drawTrace, drawWaterfall } from "./charts.js";
import { enableMarking } from "./marking.js";
import { enableTeaching } from "./teaching.js";

const HINTS = {
  zoom: "Drag to zoom, double-click to reset. Pick another tool to fix the baseline.",
  anchors: "Click where the baseline must pass. Drag an anchor to move it; right-click removes it.",
  peak: "Drag across a peak to leave it out of the fit. Right-click removes a stretch.",
  baseline: "Drag across bare baseline to make the curve follow it. Right-click removes a stretch.",
  wrong: "Drag across a stretch that is wrong. The curve stays, and that stretch is never taught.",
  waterfall: "Drag to rotate, scroll to zoom, right-drag to pan.",
};
const KEYS = { z: "zoom", a: "anchors", p: "peak", b: "baseline", w: "wrong" };
const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

const state = { files: [], traces: [], listed: [], current: null, fit: null, overlay: null, tool: "zoom", view: "trace" };
let info, refreshLabels;
let nextKey = 1;

const noMarks = () => ({ wrong: [], peak: [], baseline: [], anchors: [] });
const isMarked = (trace) => Object.values(trace.marks).some((list) => list.length);
const percent = (share) => (share === null ? "" : `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`);

function settings(choice = $("#fitter").value, trace = null) {
  const [kind, name] = choice.split(":");
  const polarity = $("#polarity").value;
  return { [kind]: name, polarity: polarity === "auto" && trace ? trace.declared : polarity };
}

const asked = (trace) => ({ x: trace.x, y: trace.y, marks: trace.marks, settings: settings(undefined, trace) });
const upload = async ({ blob, reading }) => ({ name: blob.name, content: await base64(blob), reading });

async function loadChoices() {
  info = await json("GET", "info");
  const group = (label, kind, names) => element("optgroup", { label }, ...names.map((name) => new Option(name, `${kind}:${name}`)));
  for (const [select, first] of [[$("#fitter"), []], [$("#overlay"), [new Option("none", "")]]]) {
    const chosen = select.value;
    select.replaceChildren(...first, group("Models", "model", info.models), group("Classical", "method", info.methods));
    if (chosen) select.value = chosen;
  }
}

/** Read a file, or read it again under other settings; its traces keep their marks. */
async function survey(file) {
  if (file.blob.size > 0.74 * info.most_request_bytes) throw new Error(`${file.blob.name}: too large for the page; use the command line`);
  const opened = await json("POST", "open", { file: await upload(file), settings: settings() });
  file.summary = opened.summary;
  file.traces = opened.traces.map((trace, number) => Object.assign(
    file.traces?.[number] ?? { file, key: nextKey++, marks: noMarks(), history: [], x: opened.axes[trace.axis] }, trace));
  return opened.cautions.map((caution) => `${file.blob.name}: ${caution}`);
}

function readingOptions() {
  const filled = [...new FormData($("#reading form"))].filter(([, value]) => value);
  return Object.fromEntries(filled.map(([key, value]) => [key, key === "y_columns" ? [value] : value]));
}

async function openFiles(blobs, reading = readingOptions()) {
  const [files, errors, cautions] = [[], [], []];
  for (const blob of blobs) {
    const file = { blob, reading };
    await survey(file).then((notes) => files.push(file) && cautions.push(...notes), (problem) => errors.push(problem.message));
  }
  tell([...errors, ...cautions].join("\n"), !errors.length);
  if (errors.some((text) => text.includes("pass --"))) $("#reading").open = true;
  const unsaved = state.traces.some((trace) => isMarked(trace) && !trace.saved);
  if (!files.length || (unsaved && !confirm("Close the open traces? Their unsaved fixes will be lost."))) return;
  Object.assign(state, { files, traces: files.flatMap((file) => file.traces) });
  $("#empty").hidden = true;
  $("#work").hidden = $("nav").hidden = false;
  drawList();
  await select(state.listed[0]);
}

function title(trace) {
  const file = trace.file.blob.name;
  return state.files.length === 1 ? trace.name : trace.file.traces.length === 1 ? file : `${file}: ${trace.name}`;
}

function drawRow(trace) {
  const status = trace.saved ? "saved" : isMarked(trace) ? "edited" : percent(trace.doubt);
  trace.row.replaceChildren(element("span", {}, title(trace)), element("span", { className: "note" }, status));
  trace.row.ariaCurrent = String(trace === state.current);
}

function drawList() {
  state.listed = $("#order").value === "doubt" ? state.traces.toSorted((a, b) => b.doubt - a.doubt) : state.traces;
  $("#count").textContent = `${state.traces.length.toLocaleString("en")} trace${state.traces.length === 1 ? "" : "s"}`;
  $("#traces").replaceChildren();
  for (const trace of state.listed) {
    trace.row = $("#traces").appendChild(element("li", { title: title(trace), onclick: () => select(trace) }));
    drawRow(trace);
  }
}

async function draw() {
  const { current, fit, view, tool } = state;
  for (const button of all("[data-download]")) button.disabled = !current;
  if (!current) return;
  for (const button of all("[data-tool], [data-view]")) button.ariaPressed = String([tool, view].includes(button.dataset.tool ?? button.dataset.view));
  $("#chart").hidden = $("#fixing").hidden = view !== "trace";
  $("#waterfall").hidden = view === "trace";
  $("#pad").hidden = view !== "trace" || tool === "zoom";
  $("#hint").textContent = HINTS[view === "trace" ? tool : view];
  $("#name").textContent = title(current);
  const facts = [fit && `peaks ${fit.polarity}`, fit?.doubt && `doubt ${percent(fit.doubt)}`, current.file.summary];
  $("#facts").textContent = $("#facts").title = facts.filter(Boolean).join(" \u00b7 ");
  $("#undo").disabled = !current.history.length;
  $("#clear").disabled = !isMarked(current);
  $("#save").disabled = !fit || Boolean(current.saved);
  $("#save").textContent = current.saved ? "Saved as a label" : isMarked(current) ? "Save as a label" : "Accept and save as a label";
  drawRow(current);
  await (view === "trace" ? drawTrace(current, fit, state.overlay ?? current.stored) : drawWaterfall(state.traces, current));
}

let fitting = null;
let stale = false;

/** Fit the selected trace. One request is in flight at a time, and only the latest state is drawn. */
function refit() {
  stale = true;
  fitting ??= busy("Fitting", async () => {
    while (stale) {
      stale = false;
      const trace = state.current;
      const fit = await json("POST", "correct", asked(trace)).catch((problem) => tell(problem.message));
      const choice = $("#overlay").value;
      if (choice && !state.overlay && !stale) {
        const other = await json("POST", "correct", { x: trace.x, y: trace.y, settings: settings(choice, trace) }).catch((problem) => tell(problem.message));
        if (!stale && other) state.overlay = { ...other, name: choice.split(":")[1] };
      }
      if (trace !== state.current) continue;
      state.fit = fit;
      if (fit) trace.sketch_baseline = trace.sketch.map((i) => fit.baseline[i]);
      await draw();
    }
  }).finally(() => { fitting = null; });
  return fitting;
}

function select(trace) {
  const previous = state.current;
  Object.assign(state, { current: trace, fit: null, overlay: null });
  for (const each of [previous, trace]) if (each) drawRow(each);
  trace.row.scrollIntoView({ block: "nearest" });
  return refit();
}

const editor = {
  tool: () => state.tool,
  trace: () => state.current,
  remember: () => state.current.history.push(structuredClone(state.current.marks)),
  changed() {
    state.current.saved = false;
    refit();
  },
};

function undo() {
  if (!state.current.history.length) return;
  state.current.marks = state.current.history.pop();
  editor.changed();
}

const save = () => busy("Saving", async () => {
  const trace = state.current;
  const before = JSON.stringify(trace.marks);
  const name = trace.label?.name ?? `${trace.file.blob.name}: ${trace.name}`.slice(0, 500);
  trace.label = await json("POST", "labels", { ...asked(trace), name, replaces: trace.stored ? null : trace.label?.id });
  Object.assign(trace, { saved: before === JSON.stringify(trace.marks), stored: null });
  drawRow(trace);
  await Promise.all([draw(), refreshLabels()]);
});

const download = (what) => busy("Preparing", async () => {
  const files = await Promise.all(state.files.map(async (file) => ({
    ...(await upload(file)),
    fixes: Object.fromEntries(file.traces.flatMap((trace, number) => (isMarked(trace) ? [[number, trace.marks]] : []))),
  })));
  const response = await request("POST", "download", { files, what, settings: settings() });
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
});

const settingsChanged = () => state.current && busy("Correcting", async () => {
  tell("");
  for (const trace of state.traces) trace.saved = false;
  await select(state.current);
  for (const file of state.files) await survey(file);
  drawList();
  await refit();
});

const page = {
  async reopen(id, label) {
    const table = ["x,y", ...label.x.map((x, i) => `${x},${label.y[i] ?? "NaN"}`)].join("\n");
    const [name, previous] = [label.model?.name, state.current];
    const choice = [...$("#fitter").options].find((option) => option.text === name);
    const before = [$("#fitter").value, $("#polarity").value];
    [$("#fitter").value, $("#polarity").value] = [choice?.value ?? "model:standard", label.polarity];
    await openFiles([new File([table], "label.csv")], { x_column: "x" });
    if (state.current === previous) return void ([$("#fitter").value, $("#polarity").value] = before);
    // An imported baseline cannot be made again from marks, so it is shown beside the fit and never replaced.
    const stored = label.verdict === "imported" ? { name: "imported baseline", baseline: label.baseline } : null;
    Object.assign(state.current, { name: label.name, marks: label.marks, label: { id, name: label.name }, saved: true, stored });
    await refit();
  },
  forget(id) {
    for (const trace of state.traces.filter(({ label }) => label?.id === id)) drawRow(Object.assign(trace, { label: null, saved: false }));
    draw();
  },
  modelsChanged: loadChoices,
  use(model) {
    $("#fitter").value = `model:${model}`;
    settingsChanged();
  },
};

function onKey(event) {
  if (!state.current || event.target.matches("input, select") || event.altKey) return;
  const command = event.ctrlKey || event.metaKey;
  if (command && event.key === "z") undo();
  else if (command) return;
  else if (event.key in STEPS) select(state.listed[state.listed.indexOf(state.current) + STEPS[event.key]] ?? state.current);
  else if (event.key in KEYS) $(`[data-tool=${KEYS[event.key]}]`).click();
  else if (event.key === "s") $("#save").click();
  else return;
  event.preventDefault();
}

function wire() {
  const open = (blobs) => blobs.length && busy("Reading", () => openFiles(blobs));
  $("#open").onclick = $("#choose").onclick = () => $("#files").click();
  $("#files").onchange = ({ target }) => {
    open([...target.files]);
    target.value = "";
  };
  document.ondragover = document.ondragleave = document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") open([...event.dataTransfer.files]);
  };
  for (const name of info.examples) {
    const onclick = () => busy("Reading", async () => openFiles([new File([await (await request("GET", `examples/${name}`)).blob()], `${name}.csv`)], {}));
    $("#examples").append(element("button", { onclick }, name));
  }
  for (const button of all("[data-tool], [data-view]")) {
    button.onclick = () => {
      Object.assign(state, button.dataset);
      busy("Drawing", async () => {
        await draw();
        if (button.dataset.view) Plotly.Plots.resize($(state.view === "trace" ? "#chart" : "#waterfall"));
      });
    };
  }
  for (const button of all("[data-download]")) button.onclick = () => download(button.dataset.download);
  for (const menu of all("header select, #order")) menu.addEventListener("change", () => menu.blur()); // frees the arrow keys
  $("#fitter").onchange = $("#polarity").onchange = settingsChanged;
  $("#overlay").onchange = () => state.current && select(state.current);
  $("#order").onchange = () => {
    drawList();
    select(state.listed[0]);
  };
  $("#undo").onclick = undo;
  $("#clear").onclick = () => {
    editor.remember();
    state.current.marks = noMarks();
    editor.changed();
  };
  $("#save").onclick = save;
  $("#message button").onclick = () => tell("");
  document.onkeydown = onKey;
  new ResizeObserver(() => all(".js-plotly-plot:not([hidden])").forEach((plot) => Plotly.Plots.resize(plot))).observe($("#stage"));
  enableMarking(editor);
  refreshLabels = enableTeaching(page, info);
}

busy("Loading", async () => {
  await loadChoices();
  wire();
  await draw();
});
