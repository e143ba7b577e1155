// Requests to the station. Every address is relative, so the page works under any path.

const PATIENCE_MS = 8000; // for a question; a reply takes as long as its coding does

/**
 * @param {string} path
 * @param {RequestInit} settings
 */
async function request(path, settings) {
  // `location` leaves out a password that was typed in the address, which `fetch` would refuse.
  const answer = await fetch(new URL(path, location.origin + location.pathname), settings).catch(() => {
    throw new Error("The station does not answer. Check that vocoder receive is running.");
  });
  if (!answer.ok) throw new Error(await answer.text());
  return answer.status === 204 ? null : answer.json();
}

/** @param {string} path */
export function get(path) {
  return request(path, { signal: AbortSignal.timeout(PATIENCE_MS) });
}

/**
 * @param {string} path
 * @param {Blob | object} body
 */
export function put(path, body) {
  if (body instanceof Blob) return request(path, { method: "PUT", body });
  return request(path, { method: "PUT", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
}

/** @param {string} id */
export function messagePath(id) {
  return `messages/${encodeURIComponent(id)}`;
}

/**
 * Run an action. If it fails, say why in `notice`.
 * @param {HTMLElement} notice
 * @param {() => Promise<unknown>} action
 */
export async function attempt(notice, action) {
  notice.textContent = "";
  try {
    await action();
  } catch (error) {
    notice.textContent = /** @type {Error} */ (error).message;
  }
}
