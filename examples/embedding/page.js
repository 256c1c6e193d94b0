const element = (id) => document.getElementById(id);
const POLARITIES = { 1: "up", 0: "both ways", "-1": "down" };

function say(text, isFault = false) {
  element("status").textContent = text;
  element("status").classList.toggle("fault", isFault);
}

async function load() {
  if (!window.packed) throw new Error("packed.js is missing: run `npm install` and `npm run build` first");
  const bytes = (name) => {
    const text = atob(window.packed[name]);
    return new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  };
  const ort = await import(URL.createObjectURL(new Blob([bytes("runtime")], { type: "text/javascript" })));
  Object.assign(ort.env.wasm, { wasmBinary: bytes("wasm"), numThreads: 1 });
  const session = await ort.InferenceSession.create(bytes("model"));
  element("humps").disabled = !session.inputNames.includes("humps"); // older models cannot be told
  return { ort, session };
}

/** UTF-8, or UTF-16 as Excel and some instruments write it. */
function decode(bytes) {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  return new TextDecoder((first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8").decode(bytes);
}

/** A line's cells, without their quotes, and without the empty ones that trailing commas add. */
function cellsOf(line) {
  const cells = [...`,${line}`.matchAll(/,\s*(?:"((?:[^"]|"")*)"|([^,]*))/g)].map((found) => (found[1] ?? found[2]).trim());
  while (cells.length > 2 && !cells.at(-1)) cells.pop();
  return cells;
}

const isNumber = (cell) => cell !== "" && Number.isFinite(Number(cell));

/** The columns x and y, below at most one line of names. An empty y is a gap. */
function parse(text) {
  const rows = text.split(/[\r\n]+/).map(cellsOf).filter((row) => row.some(Boolean));
  const xName = rows.length && !isNumber(rows[0][0]) ? rows.shift()[0] : "";
  if (rows.length < 16 || rows.some((row) => row.length !== 2)) {
    throw new Error("needs two columns, parted by a comma, and at least 16 rows");
  }
  const number = (cell) => {
    if (!isNumber(cell)) throw new Error(cell ? `"${cell}" is not a number` : "a row has no x");
    return Number(cell);
  };
  const x = Float64Array.from(rows, ([cell]) => number(cell));
  const y = Float64Array.from(rows, ([, cell]) => (/^(nan)?$/i.test(cell) ? Number.NaN : number(cell)));
  const step = (x.at(-1) - x[0]) / (x.length - 1);
  if (!x.every((value, i) => i === 0 || (value - x[i - 1]) * step > 0)) {
    throw new Error("x must rise or fall throughout");
  }
  if (y.every(Number.isNaN)) throw new Error("y is empty");
  return { x, y, xName, isEven: x.every((value, i) => Math.abs((value - x[0]) / step - i) < 0.25) };
}

async function correct({ ort, session }, { x, y, xName }) {
  const ascending = (values) => (x[0] < x.at(-1) ? values : values.toReversed());
  const choice = (id) => new ort.Tensor("int64", [BigInt(element(id).selectedIndex)], []);
  const span = /cm\W{0,3}-1|1\/cm/.test(xName) ? Math.abs(x.at(-1) - x[0]) : 0;
  const inputs = {
    y: new ort.Tensor("float64", ascending(y), [1, y.length]),
    kind: choice("kind"),
    humps: choice("humps"),
    span: new ort.Tensor("float64", [span], []),
  };
  // In JavaScript, optional inputs must be given too.
  const found = await session.run(Object.fromEntries(session.inputNames.map((name) => [name, inputs[name]])));
  const [baseline, uncertainty] = [found.baseline.data, found.uncertainty.data].map(ascending);
  const columns = { x, y, baseline, corrected: y.map((value, i) => value - baseline[i]), uncertainty };
  return { columns, polarity: found.polarity.data[0], partial: found.partial.data[0] };
}

/** Draw curves, by their paths' ids, on one scale between two heights of the picture. */
function draw(x, curves, top, bottom) {
  const all = Object.values(curves).flatMap((curve) => Array.from(curve).filter(Number.isFinite));
  const [low, high] = [Math.min, Math.max].map((extreme) => all.reduce((a, b) => extreme(a, b)));
  for (const [id, curve] of Object.entries(curves)) {
    const moves = Array.from(curve, (value, i) => {
      const across = (900 * (x[i] - x[0])) / (x.at(-1) - x[0]);
      const down = bottom - ((bottom - top) * (value - low)) / (high - low || 1);
      return Number.isNaN(value) ? "" : `${Number.isFinite(curve[i - 1]) ? "L" : "M"}${across} ${down}`;
    });
    element(id).setAttribute("d", moves.join(""));
  }
}

function show(name, trace, { columns, polarity, partial }) {
  const { x, y, baseline, corrected } = columns;
  draw(x, { measured: y, baseline }, 5, 230);
  draw(x, { corrected }, 250, 415);
  element("first").textContent = `${x[0]} ${trace.xName}`;
  element("last").textContent = x.at(-1);
  element("cautions").textContent = [
    partial ? "Partial: `alphabc correct` may treat this trace further." : "",
    trace.isEven ? "" : "x is uneven, and is taken as even: `alphabc correct` may differ.",
  ].join(" ").trim();

  const lines = Array.from(x, (_, i) => Object.values(columns).map((column) => column[i]).join());
  const link = element("download");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([[Object.keys(columns).join(), ...lines, ""].join("\n")]));
  link.download = `${name.replace(/\.[^.]*$/, "")}.corrected.csv`;
  element("result").hidden = false;
  say(`${name}: ${x.length} points; peaks point ${POLARITIES[polarity]}.`);
}

let model;
let current;
let queue = load().then(
  (loaded) => {
    model = loaded;
    say("Ready.");
  },
  (problem) => say(problem.message, true),
);

/** Files wait their turn, behind the model's loading. */
function take(file) {
  current = file;
  queue = queue.then(async () => {
    if (!model || !file) return;
    element("result").hidden = true;
    try {
      const trace = parse(decode(new Uint8Array(await file.arrayBuffer())));
      show(file.name, trace, await correct(model, trace));
    } catch (problem) {
      say(`${file.name}: ${problem.message}`, true);
    }
  });
}

element("file").addEventListener("change", (event) => take(event.target.files[0] ?? current));
for (const id of ["kind", "humps"]) element(id).addEventListener("change", () => take(current));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  element("file").value = "";
  take(event.dataTransfer.files[0] ?? current);
});
