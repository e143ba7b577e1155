// The second job: packets in any order, over several pastes, to sound.

import { hideDetails, showDetails } from "./details.js";
import { attach, byId, counted, listItems, number, onSubmit } from "./dom.js";
import { Job } from "./job.js";
import { doubtButtons, showNote } from "./note.js";
import { choices } from "./options.js";
import { play } from "./players.js";
import { hasCode, Problem, wordedGaps } from "./problems.js";
import { recall, remember } from "./storage.js";
import { fromBase64, toBase64 } from "./text.js";

/** @import { Decoder, Inspection, Task } from "./types.d.ts" */

const MOST_BYTES = 1 << 20; // of one paste or file: hours of speech
const box = byId("pasted", HTMLTextAreaElement);
const player = byId("heard", HTMLAudioElement);

export class ListenCard {
  #job = new Job("listen-progress");
  /** @type {Uint8Array[]} What has come of the message. */
  #held = recall("packets").split(" ").filter(Boolean).map(fromBase64);
  /** @type {Uint8Array[]} An unfinished message, while a complete one that came meanwhile is shown. */
  #aside = [];
  /** @type {Inspection | null} */
  #inspection = null;
  /** @type {Blob[]} What was given and has not been looked at, so that one paste cannot cancel another. */
  #waiting = [];

  /** @param {Decoder} decoder */
  constructor(decoder) {
    this.decoder = decoder;
    box.addEventListener("input", (event) => {
      if (event instanceof InputEvent && event.inputType === "insertFromPaste") this.#takeBox();
      byId("paste").textContent = box.value.trim() ? "Play" : "Paste";
    });
    onSubmit("paste-form", async () => {
      // Where the browser keeps the clipboard to itself, the user pastes into the box.
      box.value = box.value.trim() || ((await navigator.clipboard?.readText().catch(() => "")) ?? "");
      if (box.value) this.#takeBox();
      else box.focus();
    });
    byId("clear").addEventListener("click", () => {
      this.#job.reset();
      [this.#waiting, this.#aside] = [[], []];
      this.#hold([], null);
    });
    byId("paste", HTMLButtonElement).disabled = false;
    this.#hold(this.#held, null);
    if (this.#held.length) this.add([]);
  }

  /** @param {(Blob | string)[]} given */
  add(given) {
    this.#waiting.push(...given.map((input) => (typeof input === "string" ? new Blob([input, "\n"]) : input)));
    this.#job.run("Decoding…", async (task) => {
      await this.#takeWaiting(task);
      const decoded = await this.decoder.decode(this.#held, choices(), task);
      task.signal.throwIfAborted();
      const { inspection, speech } = decoded;
      this.#hold(this.#held, inspection);
      attach(player, speech);
      attach(byId("save-heard", HTMLAnchorElement), speech, "received.wav");
      byId("missing").hidden = inspection.complete;
      byId("missing-list").replaceChildren(...listItems(wordedGaps(inspection.missing)));
      showNote("heard-note", inspection);
      byId("heard-doubts").hidden = !inspection.doubts?.length;
      byId("heard-doubt-list").replaceChildren(...doubtButtons(inspection.doubts ?? [], player));
      showDetails("What was received", decoded, player);
      requestAnimationFrame(() => byId("listen").scrollIntoView({ block: "nearest" }));
      const summary = `${number(inspection.seconds, 1)} s in ${counted(inspection.packets, "packet")}`;
      if (!inspection.complete) return `Not complete: ${summary} so far.`;
      play(player).then((allowed) => allowed || player.focus());
      return `Complete: ${summary}.`;
    });
  }

  #takeBox() {
    this.add([box.value]);
    box.value = "";
    byId("paste").textContent = "Paste";
  }

  /**
   * Add what is waiting to the message, or begin a new one. What holds no packet is refused, and changes nothing.
   * @param {Task} task
   */
  async #takeWaiting(task) {
    if (!this.#waiting.length) return;
    try {
      if (this.#waiting.some(({ size }) => size > MOST_BYTES)) throw new Problem("", { code: "not_a_bitstream" });
      const inputs = await Promise.all(this.#waiting.map(async (blob) => new Uint8Array(await blob.arrayBuffer())));
      const alone = await this.decoder.inspect(inputs, choices(), task).catch((error) => {
        if (!hasCode(error, "missing_speech")) throw error; // Repair packets say nothing alone, and are kept.
      });
      const known = new Set(this.#held.map(toBase64));
      const all = [...this.#held, ...inputs.filter((input) => !known.has(toBase64(input)))];
      const wasComplete = this.#inspection?.complete;
      const together = wasComplete || alone?.complete ? await this.decoder.inspect(all, choices(), task) : null;
      task.signal.throwIfAborted();
      this.#waiting = [];
      if (alone?.complete) {
        if (!wasComplete && !together?.complete) this.#aside = this.#held;
        this.#hold(inputs, null);
      } else if (together && (!together.complete || together.seconds !== this.#inspection?.seconds)) {
        this.#hold([...this.#aside.splice(0), ...inputs], null);
      } else this.#hold(all, null);
    } catch (error) {
      const mayPass = error instanceof Problem && (error.passing || error.status === 401);
      if (!task.signal.aborted && !mayPass) this.#waiting = [];
      throw error;
    }
  }

  /**
   * @param {Uint8Array[]} inputs
   * @param {Inspection | null} inspection Null until they have been decoded.
   */
  #hold(inputs, inspection) {
    [this.#held, this.#inspection] = [inputs, inspection];
    remember("packets", (inspection?.complete ? this.#aside : inputs).map(toBase64).join(" "));
    byId("clear").hidden = !inputs.length;
    byId("received").hidden = !inspection;
    if (inspection) return;
    player.pause();
    hideDetails(player);
  }
}
