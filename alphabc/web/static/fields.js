// How each setting is typed and worded. Ranges are written as the command takes them: FROM:TO.
import { counted } from "./dom.js";

const words = (text) => text.split(/[\s;]+/).filter(Boolean);
const spaced = (text, mark) => text.replaceAll(new RegExp(`\\s*${mark}\\s*`, "g"), mark);

function numbers(word, counts, form) {
  const values = word.split(":").map((part) => (part === "" ? Number.NaN : Number(part)));
  if (!counts.includes(values.length) || !values.every(Number.isFinite)) throw new Error(`takes ${form}, not "${word}"`);
  return values;
}

function ranges(text) {
  const given = words(spaced(text, ":")).map((word) => numbers(word, [2], "FROM:TO").sort((a, b) => a - b));
  if (given.some(([start, end]) => start === end)) throw new Error("takes FROM:TO, with two different numbers");
  return given;
}

const joined = (list) => list.map((each) => [each].flat().join(":")).join(" ");

function oneRange(text) {
  const given = ranges(text);
  if (given.length > 1) throw new Error("takes one range");
  return given[0] ?? null;
}

function anchors(text) {
  const given = words(spaced(text, ":")).map((word) => numbers(word, [1, 2], "X or X:Y"));
  if (given.some(({ length }) => length !== given[0].length)) throw new Error("must all be X, or all X:Y");
  return given.map((values) => (values.length === 1 ? values[0] : values));
}

const numberIn = (isValid, form) => (text) => {
  if (!isValid(Number(text))) throw new Error(`takes ${form}, not "${text}"`);
  return Number(text);
};

/** A method's options: each value is JSON, such as a number, or else a word. */
function options(text) {
  return Object.fromEntries(words(spaced(text, "=")).map((word) => {
    const [, name, value] = word.match(/^([^=]+)=(.+)$/) ?? [];
    if (!name) throw new Error(`takes NAME=VALUE, not "${word}"`);
    try {
      return [name.replaceAll("-", "_"), JSON.parse(value.toLowerCase())];
    } catch {
      return [name.replaceAll("-", "_"), Number.isFinite(Number(value)) ? Number(value) : value];
    }
  }));
}

const optionsText = (given) => Object.entries(given).map(([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`).join(" ");
const named = (label) => ({ label, chip: (value) => `${label} ${value}` });
const optional = (label) => ({ ...named(label), parse: (text) => text || null });

/** `parse` reads what was typed, `format` writes it back, and `chip` words a value that no control in sight shows. */
export const FIELDS = {
  fitter: {},
  polarity: {},
  humps: {},
  kind: named("kind"),
  blank: { chip: ({ name }) => `blank ${name}` },
  series: {},
  despike: { chip: () => "remove spikes" },
  convert: { parse: (text) => text || null },
  options: { label: "Options", parse: options, format: optionsText, chip: optionsText },
  mask: { label: "Peak marks", parse: ranges, format: joined, chip: (list) => `${counted(list.length, "peak mark")} on all` },
  anchors: { label: "Anchors", parse: anchors, format: joined, chip: (list) => `${counted(list.length, "anchor")} on all` },
  x_range: { label: "x range", parse: oneRange, format: (range) => range?.join(":"), chip: (range) => `x ${range.join(":")}` },
  threshold: { ...named("threshold"), label: "Threshold", parse: numberIn((value) => value > 0, "a number above 0") },
  min_area: { label: "Min area", parse: numberIn((value) => value >= 0 && value <= 100, "a percentage"), chip: (value) => `min area ${value}%` },
  windows: { label: "Windows", parse: ranges, format: joined, chip: (list) => (list.length > 2 ? counted(list.length, "window") : `window ${joined(list)}`) },

  orientation: optional("read in"),
  separator: optional("separator"),
  decimal: optional("decimal"),
  x_column: optional("x column"),
  y_columns: {
    label: "y columns",
    chip: (list) => (list.length > 4 ? counted(list.length, "y column") : `y column ${list}`),
    parse: (text) => text.split(";").map((name) => name.trim()).filter(Boolean),
    format: (list) => list.join("; "),
  },
  sheet: optional("sheet"),
  encoding: optional("encoding"),
  ppm: { chip: () => "NMR in ppm" },
};
