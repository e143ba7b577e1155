// Small helpers for the document. Text from users and services only ever becomes text nodes.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`The page lacks its element ${id}.`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/**
 * Point a player or a link at a blob, or at nothing, and free the blob that it held.
 * @param {HTMLAudioElement | HTMLAnchorElement} node
 * @param {Blob | null} [blob]
 */
export function attach(node, blob, filename = "") {
  const attribute = node instanceof HTMLAudioElement ? "src" : "href";
  URL.revokeObjectURL(node.getAttribute(attribute) ?? "");
  if (blob) node.setAttribute(attribute, URL.createObjectURL(blob));
  else node.removeAttribute(attribute);
  if (node instanceof HTMLAudioElement) node.load();
  else node.download = filename;
}

/** @param {number} value */
export function number(value, decimals = 0) {
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} sentences */
export function listItems(sentences) {
  return sentences.map((sentence) => element("li", {}, sentence));
}

/**
 * @param {string} id
 * @param {() => void} action
 */
export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}
