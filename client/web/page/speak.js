// The first job: from the microphone or a file to packets, with the sound that will arrive.

import { hideDetails, showDetails } from "./details.js";
import { attach, byId, counted, listItems, number } from "./dom.js";
import { Job } from "./job.js";
import { record } from "./microphone.js";
import { doubtButtons, showNote } from "./note.js";
import { choices, clearTranscript, showUsage } from "./options.js";
import { clearPackets, showPackets } from "./packets.js";
import { pauseAll } from "./players.js";
import { worded } from "./problems.js";

/** @import { Backend, Choices, Decoded, Encoded, Encoder } from "./types.d.ts" */
/** @typedef {{source: File, chosen: Choices, encoded: Encoded, decoded?: Decoded}} Result */

const HOLD_MS = 500; // A longer press records until it ends. A shorter one is a tap.
const SETTLE_MS = 250; // Each press of an arrow key on the slider is a change.
const button = byId("record", HTMLButtonElement);
const preview = byId("preview", HTMLAudioElement);

export class SpeakCard {
  #job = new Job("speak-progress");
  /** @type {File | null} What the options apply to. */
  #source = null;
  /** @type {File | null} The microphone's last recording, which exists nowhere else. */
  #recorded = null;
  /** @type {Result | null} */
  #result = null;
  /** @type {AbortController | null} */
  #recording = null;
  #beganMs = Infinity;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #settling;

  /**
   * @param {Encoder} encoder
   * @param {Backend["decoder"]} decoder
   */
  constructor(encoder, decoder) {
    this.encoder = encoder;
    this.decoder = decoder;
    let pressed = false;
    button.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      pressed = true;
      button.setPointerCapture(event.pointerId);
      this.#toggle();
    });
    // A press that ends before the microphone opens, as when the browser asks for it, counts as a tap.
    button.addEventListener("pointerup", () => performance.now() - this.#beganMs > HOLD_MS && this.#recording?.abort());
    // A keyboard or a screen reader clicks without a pointer.
    button.addEventListener("click", ({ detail }) => {
      if (!pressed || !detail) this.#toggle();
      pressed = false;
    });
    button.addEventListener("contextmenu", (event) => event.preventDefault());
    byId("restore").addEventListener("click", () => this.#recorded && this.open(this.#recorded));
    button.disabled = false;
  }

  /** @param {File} file */
  open(file) {
    if (this.#recording) return;
    if (this.#source && file !== this.#source) clearTranscript();
    this.#encode(file);
  }

  optionsChanged() {
    // A text field reports its change only when it is left, which may be after the text was used.
    if (JSON.stringify(choices()) === JSON.stringify(this.#result?.chosen)) return;
    clearTimeout(this.#settling);
    const source = this.#source;
    this.#result = null;
    if (!source) return;
    this.#hide();
    if (this.#recording) return;
    this.#job.reset();
    this.#settling = setTimeout(() => this.#encode(source), SETTLE_MS);
  }

  #toggle() {
    if (this.#recording) return this.#recording.abort();
    clearTimeout(this.#settling);
    pauseAll();
    this.encoder.prepare?.();
    this.#job.run("Opening the microphone…", async ({ signal, report }) => {
      const stop = new AbortController();
      this.#recording = stop;
      signal.addEventListener("abort", () => stop.abort());
      try {
        const file = await record(stop.signal, (seconds, level) => {
          if (!seconds) {
            this.#beganMs = performance.now();
            this.#showRecording(true);
            report("Recording.");
          }
          showUsage(seconds);
          button.style.setProperty("--level", String(level));
        });
        signal.throwIfAborted();
        if (this.#source) clearTranscript();
        [this.#recorded, this.#result] = [file, null];
        byId("save-recording").hidden = false;
        attach(byId("save-recording", HTMLAnchorElement), file, file.name);
        this.#encode(file);
        return undefined;
      } finally {
        [this.#recording, this.#beganMs] = [null, Infinity];
        this.#showRecording(false);
      }
    });
  }

  /** @param {boolean} recording */
  #showRecording(recording) {
    button.textContent = recording ? "Let go or tap to stop" : "Hold or tap to record";
    button.classList.toggle("recording", recording);
    showUsage();
  }

  /** @param {File} source */
  #encode(source) {
    clearTimeout(this.#settling);
    this.#job.run("Encoding…", async (task) => {
      // What is shown belongs to other options or to another recording, so none of it may be sent meanwhile.
      this.#hide();
      this.#choose(source);
      const restore = () => this.#result && this.#show(this.#result);
      task.signal.addEventListener("abort", restore);
      try {
        const chosen = choices();
        const encoded = await this.encoder.encode(source, chosen, task);
        const decoded = await this.decoder?.decode(encoded.packets, chosen, task);
        task.signal.throwIfAborted();
        this.#result = { source, chosen, encoded, decoded };
        this.#show(this.#result);
        requestAnimationFrame(() => this.#job.root.scrollIntoView({ block: "start" }));
        const length = decoded ? `${number(decoded.inspection.seconds, 1)} s` : source.name;
        return `Ready to send: ${length} in ${counted(encoded.packets.length, "packet")}.`;
      } catch (error) {
        if (!task.signal.aborted) restore();
        throw error;
      } finally {
        task.signal.removeEventListener("abort", restore);
      }
    });
  }

  /** @param {File} source */
  #choose(source) {
    this.#source = source;
    byId("restore").hidden = !this.#recorded || source === this.#recorded;
  }

  #hide() {
    byId("sent").hidden = true;
    preview.pause();
    clearPackets();
    hideDetails(preview);
  }

  /** @param {Result} result */
  #show({ source, chosen, encoded, decoded }) {
    byId("sent").hidden = false;
    this.#choose(source);
    showPackets(encoded.packets, source.name.replace(/(?<=.)\.\w{1,5}$/, ""), !chosen.link);
    const warnings = encoded.warnings.map(({ category, detail }) => worded(category, detail));
    byId("warnings").hidden = !warnings.length;
    byId("warnings").replaceChildren(...listItems(warnings));
    byId("doubts").hidden = !decoded || !encoded.doubts.length;
    byId("doubt-list").replaceChildren(...doubtButtons(encoded.doubts, preview));
    showNote("sent-note", decoded?.inspection);
    byId("preview-player").hidden = !decoded;
    attach(preview, decoded?.speech);
    if (decoded) showDetails(source.name, decoded, preview, { recording: source, encoded });
  }
}
