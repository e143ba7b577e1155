// The picture's window: it scrolls, zooms and follows what is playing.

import { drawPicture, pictureHeight, trackAt } from "./drawing.js";
import { peakLevel } from "./spectrogram.js";

// In pixels a second. At the first, most phonemes have room for their names.
const READABLE_SCALE = 100;
const CLOSEST_SCALE = 1600;

export class Timeline {
  #tracks = [];
  #inspection = null;
  #wantedScale = READABLE_SCALE;
  #frame = 0;

  constructor(root, players) {
    this.root = root;
    this.strip = root.firstElementChild;
    [this.canvas, this.playhead] = this.strip.children;
    root.addEventListener("scroll", () => this.#drawSoon());
    new ResizeObserver(() => this.#drawSoon()).observe(root);
    this.canvas.addEventListener("click", (event) => this.#playFrom(event));
    for (const player of players) {
      for (const type of ["play", "seeked"]) player.addEventListener(type, () => this.#follow(player));
    }
  }

  /** Show tracks, each `{name, samples, player}`, under what a bitstream holds. */
  show(tracks, inspection) {
    const peak = Math.max(...tracks.map(({ samples }) => peakLevel(samples))); // One colour is one level in both.
    this.#tracks = tracks.map((track) => ({ ...track, peak }));
    this.#inspection = inspection;
    const names = tracks.map(({ name }) => name.toLowerCase()).join(" and the ");
    const pitch = inspection.pitch.map(({ hz }) => Math.round(hz)).sort((a, b) => a - b);
    const range = pitch.length ? ` The pitch ranges from ${pitch[0]} to ${pitch.at(-1)} Hz.` : "";
    this.canvas.setAttribute("aria-label", `Spectrogram of the ${names} speech.${range}`);
    this.playhead.style.translate = "";
    this.#draw();
  }

  /** Zoom about the middle of the window. */
  zoom(factor) {
    const half = this.root.clientWidth / 2;
    const before = this.#scale;
    const middle = this.root.scrollLeft + half;
    this.#wantedScale = Math.min(CLOSEST_SCALE, before * factor);
    this.playhead.style.translate = "";
    this.#layOut();
    this.root.scrollLeft = (middle * this.#scale) / before - half;
    this.#draw();
  }

  get #scale() {
    return Math.max(this.#wantedScale, this.root.clientWidth / this.#inspection.seconds);
  }

  #layOut() {
    const [width, height] = [this.root.clientWidth, pictureHeight(this.#tracks)];
    this.strip.style.width = `${Math.floor(this.#scale * this.#inspection.seconds)}px`;
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  }

  #drawSoon() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    if (!this.#inspection || !this.root.clientWidth) return;
    this.#layOut();
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const view = { start: this.root.scrollLeft / this.#scale, scale: this.#scale, width: this.root.clientWidth };
    drawPicture(pen, view, this.#tracks, this.#inspection);
  }

  #playFrom({ offsetX, offsetY }) {
    const { player } = trackAt(this.#tracks, offsetY);
    for (const track of this.#tracks) track.player.pause();
    player.currentTime = (this.root.scrollLeft + offsetX) / this.#scale;
    player.play().catch(() => {}); // It fails only when something else has taken over.
  }

  #follow(player) {
    if (!this.#inspection) return;
    const x = player.currentTime * this.#scale;
    const { scrollLeft, clientWidth } = this.root;
    this.playhead.style.translate = `${x}px`;
    if (x < scrollLeft || x > scrollLeft + clientWidth) this.root.scrollLeft = x - clientWidth / 10;
    if (!player.paused) requestAnimationFrame(() => this.#follow(player));
  }
}
