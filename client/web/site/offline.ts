// Gets the site ready for flight mode, and says at the top of the page what works without a network.

import { button, byId, element } from "../page/dom.js";
import { t } from "../page/i18n.js";
import { resume } from "../page/work.js";
import { NoRoomError } from "./errors.ts";
import { ALL_FILES, bytesOf, CAN_KEEP, LISTENING_FILES, SiteFiles } from "./files.ts";
import { ROOT } from "./root.ts";

const RETRY_MS = 10_000;
const REGISTER_MS = 70_000;

type Action = readonly [label: string, onclick: () => void];

const files = new SiteFiles(ROOT);
// The event may come before the page has started.
const installable = new Promise<Event>((resolve) => addEventListener("beforeinstallprompt", resolve));
export const megabytes = (bytes: number) => Math.round(bytes / 1e6);

/** WebKit deletes a site's storage after a week unused, but not a home-screen app's, which is kept apart. */
function mustInstallFirst(): boolean {
  const { userAgent, maxTouchPoints } = navigator;
  const isApple = /iPhone|iPad|iPod/.test(userAgent) || (userAgent.includes("Macintosh") && maxTouchPoints > 1);
  const isInstalled = matchMedia("(display-mode: standalone)").matches || Reflect.get(navigator, "standalone");
  return isApple && !isInstalled;
}

function installSteps(): HTMLElement {
  const steps = [
    t("Tap Share, and then Add to Home Screen."),
    t("Open the new icon while online, and wait until it works offline."),
  ];
  return element(
    "div",
    { id: "install", className: "notice" },
    element("strong", {}, t("Install this first")),
    element("ol", {}, ...steps.map((step) => element("li", {}, step))),
    element(
      "p",
      { className: "hint" },
      t(
        "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.",
      ),
    ),
  );
}

/** The browser's offer comes at any time, so its button goes in the header, where it moves nothing. */
function offerInstall(event: { prompt(): void }): void {
  const install = () => {
    event.prompt(); // which works only once
    offer.remove();
  };
  const offer = Object.assign(button(t("Install"), install, { className: "quiet speaking" }), { id: "install-offer" });
  byId("find").before(offer);
}

/** Whether this version of the page itself opens with no network. */
async function hasShell(): Promise<boolean> {
  const registration = await navigator.serviceWorker.getRegistration(ROOT);
  return Boolean(registration?.active && (await caches.match(import.meta.url, { ignoreVary: true })));
}

export class Offline {
  readonly #works = element("p", { id: "offline-text", role: "status" });
  readonly #detail = element("p", { id: "offline-detail", className: "hint" });
  readonly #button = element("button", { id: "offline-button", className: "quiet", type: "button", hidden: true });
  readonly #row = element("div", { className: "row" }, element("div", {}, this.#works, this.#detail), this.#button);
  #speaks = false;
  #hasStopped = false;
  #preparing = Promise.resolve();
  #retry: ReturnType<typeof setTimeout> | undefined;

  /** Everything is downloaded, except that a visitor who came by a link gets speaking only on replying. */
  constructor() {
    Object.assign(byId("offline"), { hidden: false }).replaceChildren(this.#row);
    addEventListener("online", () => this.#prepare());
    document.addEventListener("visibilitychange", () => document.hidden || this.#prepare());
    document.addEventListener("speaking", () => this.addSpeaking());
    installable.then((event) => offerInstall(event as Event & { prompt(): void }));
    if (document.body.classList.contains("visitor")) this.#prepare();
    else this.addSpeaking();
  }

  addSpeaking(): void {
    if (this.#speaks) return;
    this.#speaks = true;
    if (mustInstallFirst()) this.#row.before(installSteps());
    // Or the browser may drop the downloads and the messages when space is short.
    navigator.storage?.persist?.().catch(() => {});
    this.#prepare();
  }

  #prepare(): void {
    this.#preparing = this.#preparing.then(async () => {
      clearTimeout(this.#retry);
      const isPossible = CAN_KEEP && "serviceWorker" in navigator && (await caches.keys().catch(() => null));
      if (!isPossible) {
        this.#works.textContent = t("To work offline, this page must come over HTTPS, outside a private window.");
        return;
      }
      await this.#download().catch((error) => this.#stopped(error));
      await this.#showWhatWorks().catch(() => {});
    });
  }

  async #download(): Promise<void> {
    const wanted = this.#speaks ? ALL_FILES : LISTENING_FILES;
    const shell = this.#register();
    shell.catch(() => {}); // It is awaited below.
    for (const names of [LISTENING_FILES, wanted]) {
      await this.#showWhatWorks();
      await files.keep(names, (bytes) => {
        const sizes = { done: megabytes(bytes), total: megabytes(bytesOf(wanted)) };
        this.#showDetail(t("Downloading: {done} of {total} MB. Stay online.", sizes));
      });
    }
    if (this.#hasStopped) resume(); // with the messages that were waiting for the download
    this.#hasStopped = false;
    const registration = await shell;
    const size = megabytes(bytesOf(ALL_FILES) - bytesOf(LISTENING_FILES));
    const speak: Action = [t("Get speaking too ({size} MB)", { size }), () => this.addSpeaking()];
    const update = registration.waiting
      ? t("A new version is ready. It starts once this page is closed in every tab.")
      : "";
    this.#showDetail(update, (await files.has(ALL_FILES)) ? undefined : speak);
  }

  /** Return once the page is kept. */
  async #register(): Promise<ServiceWorkerRegistration> {
    const { serviceWorker } = navigator;
    // With no network, registering again may fail or hang.
    if (!(await hasShell())) serviceWorker.register(new URL("service-worker.js", ROOT)).catch(() => {});
    for (const end = Date.now() + REGISTER_MS; !(await hasShell()); ) {
      if (Date.now() > end) throw new Error("The page could not be kept.");
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    const registration = await serviceWorker.ready;
    const watch = () => registration.installing?.addEventListener("statechange", () => this.#prepare(), { once: true });
    registration.onupdatefound = watch;
    watch();
    return registration;
  }

  async #stopped(error: unknown): Promise<void> {
    this.#hasStopped = true;
    const again: Action = [t("Try again"), () => this.#prepare()];
    if (error instanceof NoRoomError) {
      const size = megabytes(bytesOf(ALL_FILES));
      return this.#showDetail(t("This device has no room for the download. Free {size} MB.", { size }), again);
    }
    // The host may have moved on to a new version, and no longer have this one's files.
    const registration = await navigator.serviceWorker.getRegistration(ROOT).catch(() => undefined);
    registration?.update().catch(() => {});
    const waits = t("A new version is ready. It starts once this page is closed in every tab.");
    this.#showDetail(
      registration?.waiting ? waits : t("The download has stopped. It will go on from there when the network is back."),
      again,
    );
    this.#retry = setTimeout(() => this.#prepare(), RETRY_MS);
  }

  async #showWhatWorks(): Promise<void> {
    const listens = (await hasShell()) && (await files.has(LISTENING_FILES));
    const speaks = listens && (await files.has(ALL_FILES));
    let text = t("Nothing works offline yet.");
    if (listens)
      text = speaks
        ? t("Speaking and listening work offline.")
        : t("Listening works offline, but speaking does not yet.");
    if (this.#works.textContent !== text) this.#works.textContent = text;
    this.#row.classList.toggle("notice", this.#speaks && !speaks);
    this.#row.classList.toggle("ready", speaks);
  }

  #showDetail(text: string, [label, onclick]: Action = ["", () => {}]): void {
    this.#detail.textContent = text;
    Object.assign(this.#button, { hidden: !label, textContent: label, onclick });
  }
}
