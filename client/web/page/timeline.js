// The picture's window: it scrolls, zooms and follows what is playing.

import { byId } from "./dom.js";
import { drawPicture, pictureHeight, trackAt } from "./drawing.js";
import { play, playStretch } from "./players.js";
import { peakLevel } from "./spectrogram.js";

/** @import { Picture, Track } from "./drawing.js" */
/** @import { Inspection, Stretch } from "./types.d.ts" */

// In pixels a second. At the first, most phonemes have room for their names.
const READABLE_SCALE = 100;
const CLOSEST_SCALE = 1600;

const [root, strip, playhead] = ["timeline", "strip", "playhead"].map((id) => byId(id));
const canvas = byId("picture", HTMLCanvasElement);

export class Timeline {
  /** @type {Picture | null} */
  #picture = null;
  #wantedScale = READABLE_SCALE;
  #frame = 0;

  constructor() {
    root.addEventListener("scroll", () => this.#drawSoon());
    new ResizeObserver(() => this.#drawSoon()).observe(root);
    canvas.addEventListener("click", (event) => this.#playFrom(event));
    byId("zoom-in").addEventListener("click", () => this.#zoom(2));
    byId("zoom-out").addEventListener("click", () => this.#zoom(1 / 2));
    for (const player of document.querySelectorAll("audio")) {
      for (const type of ["play", "seeked"]) player.addEventListener(type, () => this.#follow(player));
    }
  }

  /**
   * @param {Track[]} tracks
   * @param {Inspection} inspection
   * @param {Stretch[]} doubts
   */
  show(tracks, inspection, doubts) {
    const peak = Math.max(...tracks.map(({ samples }) => peakLevel(samples))); // One colour is one level in both.
    this.#picture = { tracks, peak, inspection, doubts };
    playhead.style.translate = "";
    this.#draw();
  }

  /**
   * Zoom about the middle of the window.
   * @param {number} factor
   */
  #zoom(factor) {
    const [half, before] = [root.clientWidth / 2, this.#scale];
    const middle = root.scrollLeft + half;
    this.#wantedScale = Math.min(CLOSEST_SCALE, before * factor);
    playhead.style.translate = "";
    this.#draw();
    root.scrollLeft = (middle * this.#scale) / before - half;
  }

  get #scale() {
    return Math.max(this.#wantedScale, root.clientWidth / (this.#picture?.inspection.seconds ?? 1));
  }

  #drawSoon() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    const [pen, width] = [canvas.getContext("2d"), root.clientWidth];
    if (!this.#picture || !pen || !width) return;
    const height = pictureHeight(this.#picture.tracks);
    strip.style.width = `${Math.floor(this.#scale * this.#picture.inspection.seconds)}px`;
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    drawPicture(pen, { start: root.scrollLeft / this.#scale, scale: this.#scale, width }, this.#picture);
  }

  /** @param {MouseEvent} event */
  #playFrom({ offsetX, offsetY }) {
    if (!this.#picture) return;
    const [{ player }, seconds] = [trackAt(this.#picture.tracks, offsetY), (root.scrollLeft + offsetX) / this.#scale];
    const doubt = this.#picture.doubts.find(([start, end]) => start <= seconds && seconds <= end);
    if (doubt) playStretch(player, doubt);
    else play(player, seconds);
  }

  /** @param {HTMLAudioElement} player */
  #follow(player) {
    if (!this.#picture?.tracks.some((track) => track.player === player)) return;
    const x = player.currentTime * this.#scale;
    playhead.style.translate = `${x}px`;
    if (x < root.scrollLeft || x > root.scrollLeft + root.clientWidth) root.scrollLeft = x - root.clientWidth / 10;
    if (!player.paused) requestAnimationFrame(() => this.#follow(player));
  }
}
