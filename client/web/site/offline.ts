// Gets the site ready for flight mode, and says how far that is. The encoder's model comes only for someone who speaks.

import { byId } from "../page/dom.js";
import { CAN_KEEP, LISTENING_FILES, megabytes, SiteFiles, SPEAKING_FILES } from "./files.ts";

const root = new URL("..", import.meta.url);
const files = new SiteFiles(root);

export class Offline {
  readonly #possible = CAN_KEEP && "serviceWorker" in navigator;
  #speaks = false;
  #updating = Promise.resolve();

  constructor() {
    byId("offline").hidden = false;
    addEventListener("online", () => this.#update());
    this.#update();
  }

  addSpeaking(): void {
    if (this.#speaks) return;
    this.#speaks = true;
    this.#update();
  }

  #update(): void {
    if (!this.#possible) {
      this.#show("To work offline, this page must come over HTTPS, outside a private window.");
      return;
    }
    this.#updating = this.#updating
      .then(() => this.#prepare())
      .catch(() => this.#show("The download for offline use did not finish.", "Try again", () => this.#update()));
  }

  async #prepare(): Promise<void> {
    if (!navigator.serviceWorker.controller) await navigator.serviceWorker.register(new URL("service-worker.js", root));
    const wanted = [...LISTENING_FILES, ...(this.#speaks ? SPEAKING_FILES : [])];
    for (const [index, name] of wanted.entries()) {
      if (await files.has(name)) continue;
      const [before, total] = [files.bytesOf(wanted.slice(0, index)), megabytes(files.bytesOf(wanted))];
      const show = (bytes: number) =>
        this.#show(`Getting ready to work offline: ${megabytes(before + bytes)} of ${total}`);
      show(0);
      await files.read(name, show);
      if (!(await files.has(name))) return this.#show("This device has no room to keep the codec for offline use.");
    }
    await navigator.serviceWorker.ready;
    // Or the browser may drop the files when space is short. Firefox would ask the user, so only an installed site does.
    if (matchMedia("(display-mode: standalone)").matches) navigator.storage.persist();
    const kept = await Promise.all(SPEAKING_FILES.map((name) => files.has(name)));
    if (!kept.includes(false)) return this.#show("Speaking and listening work offline.");
    const offer = `Get speaking too (${megabytes(files.bytesOf(SPEAKING_FILES))})`;
    this.#show("Listening works offline.", offer, () => this.addSpeaking());
  }

  #show(text: string, action = "", onclick = () => {}): void {
    if (byId("offline-text").textContent !== text) byId("offline-text").textContent = text;
    Object.assign(byId("offline-button"), { hidden: !action, textContent: action, onclick });
  }
}
