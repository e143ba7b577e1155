// One piece of work at a time, with its progress, its Cancel button and its failure shown in one place.

import { byId, element } from "./dom.js";
import { Problem, worded } from "./problems.js";

/** @typedef {(task: import("./types.d.ts").Task) => Promise<string | undefined>} Work */

export class Job {
  #status = element("p", { className: "status", role: "status" });
  #cancel = element("button", { type: "button", hidden: true, onclick: () => this.cancel() }, "Cancel");
  #alert = element("p", { role: "alert" });
  #again = element("button", { type: "button", hidden: true, onclick: () => this.retry() }, "Try again");
  #error = element("div", { className: "notice error", hidden: true }, this.#alert);
  /** @type {AbortController | null} */
  #controller = null;
  /** @type {{label: string, work: Work} | null} */
  #last = null;
  #needsKey = false;

  /** @param {string} id */
  constructor(id) {
    this.root = byId(id);
    this.root.append(this.#error, this.#status, this.#cancel, this.#again);
    this.#show("");
    byId("key-form").addEventListener("submit", () => this.#needsKey && this.retry());
  }

  /**
   * Drop what is running, and run `work`. What it returns is shown as the status.
   * @param {string} label
   * @param {Work} work
   */
  async run(label, work) {
    this.reset();
    this.#controller = new AbortController();
    this.#last = { label, work };
    const { signal } = this.#controller;
    this.#show(label, { busy: true });
    this.root.scrollIntoView({ block: "nearest" });
    try {
      const outcome = await work({ signal, report: (text) => signal.aborted || this.#show(text, { busy: true }) });
      if (!signal.aborted) this.#show(outcome ?? "");
    } catch (error) {
      if (!signal.aborted) this.#fail(error instanceof Problem ? error : new Problem(String(error), { passing: true }));
    }
  }

  /** Drop what is running, and show nothing. */
  reset() {
    this.#controller?.abort();
    this.#needsKey = false;
    this.#show("");
  }

  cancel() {
    this.reset();
    this.#show("Cancelled.", { again: true });
  }

  retry() {
    if (this.#last) this.run(this.#last.label, this.#last.work);
  }

  /** @param {Problem} problem */
  #fail({ code, message, passing, status }) {
    this.#show("", { error: worded(code, message), again: passing });
    this.root.scrollIntoView({ block: "nearest" });
    this.#needsKey = status === 401;
    if (!this.#needsKey) return;
    byId("key-form").hidden = false;
    byId("key").focus();
    byId("key", HTMLInputElement).select();
  }

  /** @param {string} status */
  #show(status, { busy = false, again = false, error = "" } = {}) {
    this.root.classList.toggle("busy", busy);
    this.root.classList.toggle("idle", !status && !error);
    this.#status.textContent = status;
    this.#cancel.hidden = !busy;
    this.#again.hidden = !again;
    this.#error.hidden = !error;
    this.#alert.textContent = error;
  }
}
