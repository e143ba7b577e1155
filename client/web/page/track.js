// A card's player: a timeline with the doubts on it, and one doubt at a time to check and put right.

import { button, clock, element, number } from "./dom.js";
import { t } from "./i18n.js";
import { tell } from "./notices.js";
import { passageAround } from "./passage.js";
import { explained } from "./problems.js";
import { startRecording } from "./recorder.js";
import { backend } from "./settings.js";
import { listen, playingOf, playOrPause } from "./speech.js";

/** @import { Received, Sent, Stretch } from "./types.d.ts" */

const FLAT = Array(36).fill(0);
const TOUCH_SHARE = 0.025; // of the timeline: a touch so near a doubt means the doubt

/**
 * @param {Record<string, number>} shares
 * @param {HTMLElement} node
 */
function sized(node, shares) {
  for (const [name, share] of Object.entries(shares)) node.style.setProperty(`--${name}`, String(share));
  return node;
}

export class Track {
  #play = button("", () => playOrPause(this.#message), { className: "play primary" });
  #time = element("span", { className: "hint" });
  #slider = element("input", { type: "range", step: "0.1", ariaLabel: t("Position") });
  #timeline = element("div", { className: "timeline" });
  #checking = element("div", { className: "checking stack" });
  /** @type {Sent | Received} */
  #message;
  #typeWords;
  #doubts;
  #isSeeking = false;
  /** @type {HTMLElement[]} */
  #marks;

  /**
   * @param {Sent | Received} message
   * @param {() => void} typeWords
   */
  constructor(message, typeWords) {
    const { seconds = 0, shape = FLAT, doubts = [] } = message.summary ?? {};
    this.#message = message;
    this.#typeWords = typeWords;
    this.#doubts = !seconds ? [] : message.kind === "sent" ? (message.packed?.doubts ?? []) : doubts;
    this.#marks = this.#doubts.map(([start, end]) =>
      sized(element("mark", {}), { from: start / seconds, length: (end - start) / seconds }),
    );
    const bars = element("div", { className: "bars" }, ...shape.map((height) => sized(element("i", {}), { height })));
    Object.assign(this.#slider, { max: seconds, value: 0, disabled: !seconds });
    this.#slider.addEventListener("input", () => (this.#isSeeking = true));
    this.#slider.addEventListener("change", () => this.#seek(seconds));
    this.#timeline.append(...this.#marks, bars, this.#slider);
    this.#play.dataset.key = "play";
    this.nodes = [element("div", { className: "track" }, this.#play, this.#timeline, this.#time)];
    if (this.#doubts.length) this.nodes.push(this.#checking);
    this.#offerCheck();
    this.show(message);
  }

  /** @param {Sent | Received} message With the same packets as before. */
  show(message) {
    const [{ isLoading, isPlaying, atS }, seconds] = [playingOf(message.id), message.summary?.seconds];
    this.#message = message;
    this.#play.ariaLabel = isPlaying ? t("Pause") : t("Play");
    this.#play.dataset.icon = isLoading ? "wait" : isPlaying ? "pause" : "play";
    this.#time.textContent = atS || seconds ? clock(atS || Math.round(seconds ?? 0)) : "";
    sized(this.#timeline, { played: seconds ? atS / seconds : 0 });
    if (!isLoading && !this.#isSeeking) this.#slider.valueAsNumber = atS;
  }

  /** @param {number} seconds */
  #seek(seconds) {
    const [atS, near] = [this.#slider.valueAsNumber, TOUCH_SHARE * seconds];
    this.#isSeeking = false;
    const doubt = this.#doubts.findIndex(([start, end]) => start - near <= atS && atS <= end + near);
    if (doubt < 0 || this.#slider.matches(":focus-visible")) listen(this.#message, atS);
    else this.#check(doubt);
  }

  #offerCheck() {
    const count = this.#doubts.length;
    const text = t("{count} passage may be misheard.|{count} passages may be misheard.", { count });
    const check = button(t("Check"), () => this.#check(0, "again"), { className: "quiet" });
    this.#checking.replaceChildren(
      element("div", { className: "row spread unwrapped" }, element("p", {}, text), check),
    );
  }

  /**
   * Play a doubt, and offer what can be done about it.
   * @param {number} index
   * @param {"earlier" | "again" | "later"} [pressed] The button that is to have the focus.
   */
  #check(index, pressed) {
    const [count, doubt, message] = [this.#doubts.length, this.#doubts[index], this.#message];
    for (const [place, mark] of this.#marks.entries()) mark.classList.toggle("chosen", place === index);
    listen(message, doubt);
    const steps = {
      earlier: button(t("Previous passage"), () => this.#check((index + count - 1) % count, "earlier"), {
        icon: "back",
      }),
      again: button(t("Play this passage"), () => listen(message, doubt), { icon: "play" }),
      later: button(t("Next passage"), () => this.#check((index + 1) % count, "later"), { icon: "next" }),
    };
    const where = { number: index + 1, count, seconds: number(doubt[0], 1) };
    const title = element("p", {}, t("Passage {number} of {count}, at {seconds} s", where));
    this.#checking.replaceChildren(
      element("div", { className: "row unwrapped" }, title, ...(count > 1 ? Object.values(steps) : [steps.again])),
      ...(message.kind === "sent" && backend.encoder ? [this.#remedies(message, doubt)] : []),
    );
    if (pressed) steps[pressed].focus();
  }

  /**
   * @param {Sent} message
   * @param {Stretch} doubt
   */
  #remedies(message, doubt) {
    /** @param {(passage: Stretch) => void} action */
    const withPassage = (action) => () => passageAround(message.sound, doubt).then(action, (e) => tell(explained(e)));
    const hear = withPassage((passage) => listen(message, passage, { asRecorded: true }));
    const sayAgain = withPassage((passage) => startRecording({ message, passage }));
    const remedies = [button(t("Hear what you said"), hear), button(t("Say it again"), sayAgain)];
    return element("div", { className: "row fill" }, ...remedies, button(t("Type the words"), this.#typeWords));
  }
}
