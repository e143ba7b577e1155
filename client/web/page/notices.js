// What the page says about the user's last action.

import { byId } from "./dom.js";

/**
 * Show a sentence until the next action, or with none take the last away.
 * @param {string} text
 */
export function tell(text = "") {
  byId("notice").textContent = text;
  byId("notice-bar").classList.toggle("empty", !text);
}

/**
 * Say to a screen reader what the others see happen in the list.
 * @param {string} text
 */
export function announce(text) {
  byId("announced").textContent = text;
}
