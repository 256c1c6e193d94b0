// Finding and making elements, and wording numbers.

export const $ = (selector) => document.querySelector(selector);
export const all = (selector) => [...document.querySelectorAll(selector)];

/** An element. Text goes in as text, so names from files can never become markup. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A name's parts, with a chance to wrap after each underscore and before its extension. */
export const breakable = (name) => name.split(/(?<=_)|(?=\.[a-z]\w*$)/i).flatMap((part, k) => (k ? [element("wbr"), part] : [part]));

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : `${noun}s`}`;
}

const drawnFor = new WeakMap();

/** Fill an element, unless it already shows the same `key`: a button that is replaced under the pointer loses its click.
 * The keyboard's focus stays in its place. */
export function fill(parent, key, children) {
  const text = JSON.stringify(key);
  if (drawnFor.get(parent) === text) return;
  drawnFor.set(parent, text);
  const focusable = () => [...parent.querySelectorAll("button, input, select, [tabindex]")];
  const focused = focusable().indexOf(document.activeElement);
  parent.replaceChildren(...children());
  if (focused >= 0) (focusable()[focused] ?? focusable().at(-1))?.focus();
}

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
