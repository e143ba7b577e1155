// Small helpers for the document. Text from users and services only ever becomes text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Point a player or a link at a blob, or at nothing, and free the blob that it held. */
export function attach(node, blob, filename) {
  const attribute = node instanceof HTMLMediaElement ? "src" : "href";
  URL.revokeObjectURL(node[attribute]);
  if (blob) node[attribute] = URL.createObjectURL(blob);
  else node.removeAttribute(attribute);
  if (filename) node.download = filename;
  if (attribute === "src") node.load();
}

export function number(value, decimals = 0) {
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function pauseAll(except) {
  for (const player of document.querySelectorAll("audio")) if (player !== except) player.pause();
}
