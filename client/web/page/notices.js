// What the page says about the user's last action.

import { byId } from "./dom.js";

const FLASH_MS = 3000;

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
  byId("announced").className = "unseen";
}

/**
 * Confirm a press for a moment, and move nothing: a second tap must not land on the next packet's button.
 * @param {string} text
 */
export function flash(text) {
  Object.assign(byId("announced"), { textContent: text, className: "flash" });
  byId("announced").animate({ opacity: [1, 1, 0], offset: [0, 0.9, 1] }, FLASH_MS);
}
