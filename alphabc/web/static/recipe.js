// The recipe, held in the JSON of its file (docs/recipes.md). No function here changes one: each returns a new one.

export const usualRecipe = () => ({
  format: "alphabc recipe",
  format_version: 3,
  model: { name: "standard" },
  fitting: { method: "neural", options: {}, polarity: "auto", kind: "auto", humps: "auto", mask: [], anchors: [], series: false, despike: false },
  reading: {},
  as: null,
  peaks: { threshold: 5, min_area: 0, windows: [] },
  exceptions: [],
});

export const USUAL_READING = {
  orientation: null, separator: null, decimal: null, x_column: null, y_columns: [], sheet: null, encoding: null, x_range: null, ppm: false,
};

const blankIds = new WeakMap();
let blanksSeen = 0;

/** Text that is equal for equal values. A blank, which may be long, stands in it as a number. */
export function keyOf(value) {
  return JSON.stringify(value, (name, part) => {
    if (name !== "blank" || !part) return part;
    if (!blankIds.has(part)) blankIds.set(part, ++blanksSeen);
    return blankIds.get(part);
  });
}

const isRecord = (value) => value?.constructor === Object;
const inOrder = (value) => (isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value);

/** The entries of a record may come in any order. */
export const equal = (one, other) => keyOf(inOrder(one)) === keyOf(inOrder(other));

/** "model:standard" or "method:arpls", as the menus name it. */
const fitterOf = ({ fitting, model }) => (fitting.method === "neural" ? `model:${model?.name ?? "standard"}` : `method:${fitting.method}`);

function withFitter({ model: _, ...recipe }, fitter) {
  const [sort, name] = fitter.split(":");
  const fitting = { ...recipe.fitting, method: sort === "model" ? "neural" : name, options: {} }; // they belong to the other method
  return { ...recipe, fitting, ...(sort === "model" && { model: { name } }) };
}

/** A setting that all traces share, by its name. */
export function setting(recipe, name) {
  if (name === "fitter") return fitterOf(recipe);
  if (name === "convert") return recipe.as;
  if (name in USUAL_READING) return recipe.reading[name] ?? USUAL_READING[name];
  return recipe.fitting[name] ?? recipe.peaks[name] ?? recipe[name] ?? null;
}

export const usualSetting = (name) => setting(usualRecipe(), name);

export function withSetting(recipe, name, value) {
  if (equal(setting(recipe, name), value)) return recipe;
  if (name === "fitter") return withFitter(recipe, value);
  if (name === "convert") return { ...recipe, as: value };
  const section = name in USUAL_READING ? "reading" : ["fitting", "peaks"].find((each) => name in recipe[each]);
  return section ? { ...recipe, [section]: { ...recipe[section], [name]: value } } : { ...recipe, [name]: value ?? undefined };
}

// An exception names what it is for by `file`, `sha256` and `trace`. Those three are its target.

export const EVERY_TRACE = { file: "*" };
export const fileTarget = ({ name, sha256 }) => ({ file: name, sha256 });
export const traceTarget = (trace) => ({ ...fileTarget(trace.file), trace: trace.reference });
export const targetOf = ({ file, sha256, trace }) => ({ file, sha256, trace });
export const sameTarget = (one, other) => one.file === other.file && one.sha256 === other.sha256 && one.trace === other.trace;
export const exceptionAt = (recipe, target) => recipe.exceptions.findLast((rule) => sameTarget(rule, target)) ?? target;

const isUnset = (value) => value === undefined || (typeof value === "object" && !Object.keys(value ?? {}).length);
const withoutUnset = (rule) => Object.fromEntries(Object.entries(rule).filter(([, value]) => !isUnset(value)));
const saysSomething = (rule) => Object.keys(rule).some((name) => !["file", "sha256", "trace"].includes(name));

/** `rule` is one of the recipe's exceptions, or the target of a new one. An exception that is left empty goes. */
export function withException(recipe, rule, changes) {
  const changed = withoutUnset({ ...rule, ...changes });
  const place = recipe.exceptions.includes(rule) ? recipe.exceptions.indexOf(rule) : recipe.exceptions.length;
  return { ...recipe, exceptions: recipe.exceptions.toSpliced(place, 1, ...[changed].filter(saysSomething)) };
}

export const withoutExceptions = (recipe, isGone) => ({ ...recipe, exceptions: recipe.exceptions.filter((rule) => !isGone(rule)) });

export const isPattern = (rule) => /[*?]/.test(rule.file) && !rule.sha256;

export function isForFile(rule, file) {
  if (rule.sha256 && rule.sha256 !== file.sha256) return false;
  if (!/[*?]/.test(rule.file)) return rule.file === file.name;
  const pattern = rule.file.replace(/[$()+.[\\\]^{|}]/g, "\\$&").replaceAll("*", ".*").replaceAll("?", ".");
  return new RegExp(`^${pattern}$`).test(file.name);
}

export function isForTrace(rule, trace) {
  return [undefined, trace.name, trace.number + 1].includes(rule.trace) && isForFile(rule, trace.file);
}

/** How one file is read. */
export function readingOf(recipe, file) {
  const rules = recipe.exceptions.filter((rule) => rule.reading && isForFile(rule, file));
  const ordered = [...rules.filter(isPattern), ...rules.filter((rule) => !isPattern(rule))];
  return Object.assign({}, USUAL_READING, recipe.reading, ...ordered.map((rule) => rule.reading));
}

/** The file's exception gets those of the options that differ from what it would have without one. */
export function withReading(recipe, file, reading) {
  const target = fileTarget(file);
  const cleared = withException(recipe, exceptionAt(recipe, target), { reading: undefined });
  const given = readingOf(cleared, file);
  const own = Object.entries(reading).filter(([name, value]) => !equal(value, given[name]));
  return withException(cleared, exceptionAt(cleared, target), { reading: Object.fromEntries(own) });
}

/** Options by which every one of `files` is read become the recipe's own, so that it serves the next batch too. */
export function withSharedReading(recipe, files) {
  const [first, ...others] = files.map((file) => readingOf(recipe, file));
  if (!first || others.some((reading) => !equal(reading, first))) return recipe;
  return files.reduce((shared, file) => withReading(shared, file, first), { ...recipe, reading: first });
}
