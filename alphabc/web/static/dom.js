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

export function percent(share) {
  return share === null ? "" : `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;
}

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
