// One player for the page, so that two messages never speak at once.

import { byId, element } from "../dom.js";

const audio = document.body.appendChild(element("audio", { id: "player" }));
let current = "";

/** Show the player's state on whatever belongs to its sound. Those elements may have been drawn anew. */
export function showPlaying() {
  for (const node of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-sound]"))) {
    const isCurrent = node.dataset.sound === current && !audio.ended && !audio.error;
    if (node instanceof HTMLButtonElement) node.ariaPressed = String(isCurrent && !audio.paused);
    else node.style.setProperty("--played", String((isCurrent && audio.currentTime / audio.duration) || 0));
  }
}

/**
 * Play a sound from so many seconds in. With no time, pause it if it is playing, or go on.
 * @param {string} path
 * @param {number} [seconds]
 */
export function play(path, seconds) {
  if (path !== current || audio.error) {
    current = path;
    audio.src = path;
  } else if (seconds === undefined && !audio.paused) return pause();
  if (seconds !== undefined) audio.currentTime = seconds;
  byId("failure").textContent = "";
  audio.play().catch(() => {}); // Another sound has taken its place, or the error event tells.
}

export function pause() {
  audio.pause();
}

for (const name of ["play", "pause", "timeupdate", "ended", "error"]) audio.addEventListener(name, showPlaying);
audio.addEventListener("error", () => {
  byId("failure").textContent = "That sound cannot be played. Its file may have left the station's folder.";
});
