// Playing sound: one player at a time, all of it or one stretch.

const MARGIN_S = 0.15; // played on each side of a stretch, so that its word is whole
/** @type {ReturnType<typeof setInterval> | undefined} */
let watching;

/** @param {EventTarget | null} [except] */
export function pauseAll(except) {
  for (const player of document.querySelectorAll("audio")) if (player !== except) player.pause();
}

/**
 * Play from `startS`, unless the browser wants a touch first.
 * @param {HTMLAudioElement} player
 */
export function play(player, startS = 0) {
  clearInterval(watching);
  player.currentTime = startS;
  player.play().catch(() => {});
}

/**
 * @param {HTMLAudioElement} player
 * @param {import("./types.d.ts").Stretch} stretch
 */
export function playStretch(player, [startS, endS]) {
  play(player, Math.max(0, startS - MARGIN_S));
  // The player's own events come only four times a second.
  watching = setInterval(() => {
    if (player.currentTime >= endS + MARGIN_S) player.pause();
    if (player.paused) clearInterval(watching);
  }, 20);
}

document.addEventListener("play", ({ target }) => pauseAll(target), { capture: true });
