// One message in the list. Each part is built again only when what it shows has changed, so that a press, a selection
// and the keyboard's focus outlast the rest.

import { showDetails } from "./details.js";
import { button, download, element, isolated, listItems } from "./dom.js";
import { language, t } from "./i18n.js";
import { wordedCut } from "./microphone.js";
import { tell } from "./notices.js";
import { linesToSend, recordingOf, revise } from "./outgoing.js";
import { linksChoice, sendingOf, stemOf } from "./packets.js";
import { explained, worded, wordedGaps } from "./problems.js";
import { backend, carriesText, choices, destinationName, offerDestinations } from "./settings.js";
import { canDecode, decode, silence } from "./speech.js";
import { recall, remember } from "./storage.js";
import * as store from "./store.js";
import { blobOf, inputOf } from "./text.js";
import { Track } from "./track.js";
import { packetsOf, progressOf, retry } from "./work.js";

/** @import { Message, Received, Sent } from "./types.d.ts" */
/** @typedef {(Node | false | null | undefined | "")[]} Nodes */

const PARTS = /** @type {const} */ (["head", "menu", "player", "caption", "words", "notices", "work", "sending"]);

/** @type {(text: string, className?: string) => HTMLElement} */
const paragraph = (text, className = "") => element("p", { className }, text);
/** @type {(message: Message) => string} */
const faultOf = (message) => (message.kind === "pasted" && message.fault) || "";
/** @type {(action: () => Promise<unknown>) => () => void} */
const reporting = (action) => () => action().catch((error) => tell(explained(error)));

/** @param {Message} message */
export function nameOf(message) {
  if (message.kind === "sent")
    return message.choices.sender ? t("You, as {name}", { name: message.choices.sender }) : t("You");
  return (message.kind === "received" && message.summary?.sender) || t("Received");
}

/** @param {Message} message */
export function captionOf(message) {
  return message.kind === "pasted" ? "" : (message.summary?.caption ?? (message.kind === "sent" ? message.words : ""));
}

/** @param {number} time */
function timeOf(time) {
  const date = new Date(time);
  const dateStyle = date.toDateString() === new Date().toDateString() ? undefined : "medium";
  const text = date.toLocaleString(language, { dateStyle, timeStyle: "short" });
  return element("time", { className: "hint", dateTime: date.toISOString() }, text);
}

export class Card {
  #parts = Object.fromEntries(PARTS.map((name) => [name, { node: element("div", { className: name }), shows: "" }]));
  root = element("li", { tabIndex: -1 }, ...PARTS.map((name) => this.#parts[name].node));
  #status = paragraph("", "state busy");
  #isMenuOpen = false;
  /** @type {Message} */
  #message;
  #showsPackets;
  /** @type {Track | null} */
  #track = null;

  /**
   * @param {Message} message
   * @param {boolean} showsPackets
   */
  constructor(message, showsPackets) {
    this.#message = message;
    this.#showsPackets = showsPackets;
  }

  show(message = this.#message) {
    this.#message = message;
    const summary = message.kind === "pasted" ? undefined : message.summary;
    const sent = message.kind === "sent" ? message : undefined;
    const [isKept, isTyping] = [store.isKept(message.id), Boolean(recall(`words-${message.id}`))];
    const progress = progressOf(message.id);
    const { status, problem } = progress ?? {};
    this.root.classList.add("message", message.kind);
    this.root.classList.toggle("complete", message.kind === "received" && Boolean(summary?.complete));
    // What was pasted stays, unseen, while the messages that were made of it cannot be kept.
    this.root.classList.toggle("read", message.kind === "pasted" && Boolean(progress) && !status && !problem);
    this.#status.textContent = status ?? "";

    this.#part("head", [nameOf(message), sent?.isRecording, this.#isMenuOpen, new Date().getDate()], this.#head);
    this.#part("menu", this.#isMenuOpen && [message, canDecode(message)], this.#menu);
    this.#part("player", [summary, sent?.sound, sent?.isRecording], this.#player);
    this.#part("caption", !isTyping && [captionOf(message), summary?.caption_source], this.#caption);
    this.#part("words", isTyping, this.#words);
    this.#part(
      "notices",
      [isKept, store.hasStorage, summary?.missing, sent?.cut, sent?.packed?.warnings],
      this.#notices,
    );
    this.#part(
      "work",
      [Boolean(status), problem?.message, problem?.code, message.cancelled, faultOf(message), sent?.choices],
      this.#work,
    );
    const sending = sent?.packed && !isTyping && [sent.packed.packets, sent.gone, sent.repairs, sent.earlier];
    this.#part("sending", sending && [sending, Object.keys(backend.links)], this.#sending);
    this.showPlaying();
  }

  get hasPackets() {
    return Boolean(packetsOf(this.#message));
  }

  showPlaying() {
    if (this.#message.kind !== "pasted") this.#track?.show(this.#message);
  }

  /**
   * @param {(typeof PARTS)[number]} name
   * @param {unknown} shown All that it depends on. If that is false, the part is empty.
   * @param {(this: Card) => Nodes} build
   */
  #part(name, shown, build) {
    const [part, shows] = [this.#parts[name], JSON.stringify(shown || false)];
    if (part.shows === shows) return;
    const focused = /** @type {HTMLElement | null} */ (part.node.querySelector(":focus"));
    part.shows = shows;
    part.node.replaceChildren(...(shown ? build.call(this).flatMap((node) => node || []) : []));
    const controls = /** @type {HTMLElement[]} */ ([...part.node.querySelectorAll("[data-key]")]);
    if (focused)
      (controls.find(({ dataset }) => dataset.key === focused.dataset.key) ?? this.root).focus({ preventScroll: true });
  }

  #head() {
    const message = this.#message;
    const more = button(t("More for this message"), () => this.#toggleMenu(), { icon: "more", className: "quiet" });
    more.ariaExpanded = String(this.#isMenuOpen);
    const isRecording = message.kind === "sent" && message.isRecording;
    return [element("h2", {}, isolated(nameOf(message))), timeOf(message.time), !isRecording && more];
  }

  #toggleMenu() {
    this.#isMenuOpen = !this.#isMenuOpen;
    this.show();
  }

  #menu() {
    const [message, stem] = [this.#message, stemOf(this.#message)];
    const packets = message.kind === "pasted" ? message.inputs : [inputOf(packetsOf(message) ?? [])];
    const saveSpeech = reporting(async () => download((await decode(message)).speech, `${stem}.wav`));
    const remove = () => store.update(message, () => ({ deleted: Date.now() }));
    return [
      ...(message.kind === "sent"
        ? this.#sendersMenu(message)
        : [button(t("Save the packets"), () => download(blobOf(packets), `${stem}.txt`))]),
      canDecode(message) && button(t("Save the sound"), saveSpeech),
      canDecode(message) &&
        button(
          t("Details"),
          reporting(() => showDetails(message)),
        ),
      button(t("Delete"), remove, { className: "danger" }),
    ];
  }

  /** @param {Sent} message */
  #sendersMenu(message) {
    const destinations = offerDestinations(element("select", { disabled: !backend.encoder }), message.choices);
    destinations.dataset.key = "destination";
    destinations.onchange = () => {
      const chosen = choices(destinations.value);
      offerDestinations(destinations, message.choices);
      revise(message, { choices: chosen });
    };
    const saveRecording = reporting(async () => {
      const file = await recordingOf(message.sound);
      download(file, message.sound.name ?? `${stemOf(message)}-${file.name}`);
    });
    return [
      element("label", { className: "field" }, t("Send it another way"), destinations),
      button(t("Type the words"), () => this.#typeWords()),
      button(t("Save the recording"), saveRecording),
    ];
  }

  #player() {
    const message = this.#message;
    const hasSound =
      message.kind === "sent" ? !message.isRecording : message.kind === "received" && message.summary?.seconds;
    if (this.#track) silence(message.id);
    this.#track = hasSound ? new Track(/** @type {Sent | Received} */ (message), () => this.#typeWords()) : null;
    return this.#track?.nodes ?? [];
  }

  #caption() {
    const [message, caption] = [this.#message, captionOf(this.#message)];
    const isRecognised = message.kind !== "pasted" && message.summary?.caption_source === "recogniser";
    return [
      caption && element("p", {}, isolated(caption)),
      isRecognised && paragraph(t("A recogniser wrote this. (?) marks a doubt."), "hint"),
    ];
  }

  /** @param {string | null} text What is in the box, or null to close it. */
  #draft(text) {
    remember(`words-${this.#message.id}`, text === null ? "" : JSON.stringify(text));
    this.show();
  }

  #typeWords() {
    this.#isMenuOpen = false;
    this.#draft(
      JSON.parse(recall(`words-${this.#message.id}`) || "null") ?? captionOf(this.#message).replaceAll("(?)", ""),
    );
    this.root.querySelector("textarea")?.focus();
  }

  #words() {
    const box = element("textarea", { rows: 3, value: JSON.parse(recall(`words-${this.#message.id}`)) });
    box.oninput = () => this.#draft(box.value);
    const use = () => {
      const words = box.value.replaceAll("\0", "").trim();
      revise(/** @type {Sent} */ (this.#message), { words }).then(() => this.#draft(null));
    };
    const actions = [
      button(t("Use these words"), use, { className: "primary" }),
      button(t("Cancel"), () => this.#draft(null)),
    ];
    return [
      element(
        "label",
        { className: "field" },
        t("All that you said. It guides the voice, and goes with it in writing."),
        box,
      ),
      element("div", { className: "row fill" }, ...actions),
    ];
  }

  #notices() {
    const message = this.#message;
    const notKept = t(
      "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.",
    );
    // With no storage at all, the top of the page says so once. Only a recording has no other copy.
    const isAtRisk = !store.isKept(message.id) && (store.hasStorage || message.kind === "sent");
    const nodes = [isAtRisk && paragraph(notKept, "notice error not-kept")];
    if (message.kind === "sent") {
      const warnings = (message.packed?.warnings ?? []).map(({ category, detail }) => worded(category, detail));
      const sentences = [...(message.cut ? [wordedCut(message.cut)] : []), ...new Set(warnings)];
      return [...nodes, ...sentences.map((sentence) => paragraph(sentence, "notice"))];
    }
    if (message.kind === "pasted" || !message.summary || message.summary.complete) return nodes;
    const gaps = element("ul", { className: "missing" }, ...listItems(wordedGaps(message.summary.missing)));
    let advice = message.summary.seconds ? t("Paste the rest when it comes.") : worded("missing_speech");
    if (recall("visitor")) advice = t("Open the other links, or paste the rest when it comes.");
    return [...nodes, element("div", { className: "notice" }, gaps, paragraph(advice))];
  }

  #work() {
    const message = this.#message;
    const { status, problem } = progressOf(message.id) ?? {};
    const again = button(t("Try again"), () => retry(this.#message));
    const cancel = button(t("Cancel"), () => store.update(message, () => ({ cancelled: true })), {
      className: "quiet",
    });
    if (status) return [this.#status, !(message.kind === "sent" && message.isRecording) && cancel];
    if (message.cancelled) return [paragraph(t("Cancelled."), "state"), again];
    let failure = problem ? explained(problem) : worded(faultOf(message));
    if (!failure) return [];
    const isLinked = message.kind === "sent" && message.choices.site;
    if (isLinked && problem?.code === "does_not_fit") {
      failure = t("The address leaves too little room in the packets. Use a shorter one, or send without links.");
    }
    return [paragraph(failure, "notice error problem"), isLinked && linksChoice(message), again];
  }

  #sending() {
    const message = /** @type {Sent} */ (this.#message);
    const lines = linesToSend(message);
    const counts = { count: lines.length, gone: lines.filter((line) => message.gone.includes(line)).length };
    let state = t("Ready to send: {count} packet|Ready to send: {count} packets", counts);
    if (counts.gone) state = t("{gone} of {count} packet sent|{gone} of {count} packets sent", counts);
    const title = element("summary", {}, element("span", { className: "state" }, state));
    title.append(element("span", { className: "hint" }, destinationName(message.choices)));
    title.dataset.key = "packets";
    const details = element("details", { open: this.#showsPackets }, title, ...sendingOf(message));
    details.classList.toggle("all-gone", counts.gone === counts.count);
    details.ontoggle = () => {
      this.#showsPackets = details.open;
    };
    if (backend.encoder && carriesText(message.choices)) details.append(linksChoice(message));
    const undo = () => revise(message, { sound: message.earlier.at(-1), earlier: message.earlier.slice(0, -1) });
    return [details, message.earlier.length > 0 && button(t("Undo the new passage"), undo, { className: "quiet" })];
  }
}
