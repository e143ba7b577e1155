// Settings and half-typed words, which outlive a reload.

/** @type {Map<string, string>} What the browser would not store, because its storage is full or forbidden. */
const refused = new Map();

/**
 * @param {string} name
 * @param {string} value Empty to forget it.
 */
export function remember(name, value) {
  try {
    if (value) localStorage.setItem(`vocoder-${name}`, value);
    else localStorage.removeItem(`vocoder-${name}`);
    refused.delete(name);
  } catch {
    refused.set(name, value);
  }
}

/** @param {string} name */
export function recall(name) {
  try {
    return refused.get(name) ?? localStorage.getItem(`vocoder-${name}`) ?? "";
  } catch {
    return "";
  }
}
