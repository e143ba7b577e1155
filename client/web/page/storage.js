// What outlives a reload. A phone may drop the page while its user fetches the next packet from another app.

/**
 * @param {string} name
 * @param {string} value Empty to forget it.
 */
export function remember(name, value) {
  try {
    if (value) localStorage.setItem(`vocoder-${name}`, value);
    else localStorage.removeItem(`vocoder-${name}`);
  } catch {
    // Storage is full or forbidden, and the page works without it.
  }
}

/** @param {string} name */
export function recall(name) {
  try {
    return localStorage.getItem(`vocoder-${name}`) ?? "";
  } catch {
    return "";
  }
}
