// Small helpers for the document. Text from users and services only ever becomes text nodes.

import { language } from "./i18n.js";

// A direction override could show "4471" as "1744".
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;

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
 * @param {string} text With an icon, only screen readers are given it.
 * @param {() => void} action
 * @param {{className?: string, icon?: string, label?: string}} looks `label` is a fuller name for screen readers.
 */
export function button(text, action, { className = "", icon, label } = {}) {
  const node = element("button", { type: "button", className, onclick: () => action() }, icon ? "" : text);
  if (icon || label) node.ariaLabel = label ?? text;
  // The key finds the button again, for the focus, when its part of the page is rebuilt.
  Object.assign(node.dataset, { key: label ?? text }, icon && { icon });
  return node;
}

/** @param {string} text That a stranger wrote. */
export const isolated = (text) => element("bdi", {}, text.replace(DIRECTION_CONTROLS, "\ufffd"));

/**
 * @param {Blob} blob
 * @param {string} filename
 */
export function download(blob, filename) {
  const link = element("a", { href: URL.createObjectURL(blob), download: filename });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60e3); // The browser may ask first.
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
  return value.toLocaleString(language, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** @param {number} seconds */
export const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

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
