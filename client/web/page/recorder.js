// The record button. A recording is a message from its first moment, and is stored as it is made.

import { alone, inTurn } from "./database.js";
import { byId } from "./dom.js";
import { t } from "./i18n.js";
import { showMeter } from "./meter.js";
import { openMicrophone, record, wordedCut } from "./microphone.js";
import { announce, tell } from "./notices.js";
import { newMessage } from "./outgoing.js";
import { replacePassage } from "./passage.js";
import { pauseAll } from "./players.js";
import { explained } from "./problems.js";
import { backend } from "./settings.js";
import * as store from "./store.js";

/** @import { Sent, Stretch } from "./types.d.ts" */
/** @typedef {{message: Sent, passage: Stretch}} Retake */

const SHORTEST_S = 0.3; // Less is a slip of the thumb.
const HOLD_MS = 500; // A longer press records until it ends. A shorter one is a tap.
const DOUBLE_TAP_MS = 450; // A press so soon after a start or a stop is part of the same gesture.
const button = byId("record", HTMLButtonElement);

/** @type {{stop: AbortController, beganMs: number, isDiscarded: boolean} | null} */
let take = null;
let toggledMs = -Infinity;

export const isRecording = () => take !== null;

/** @param {boolean} isOn */
function showRecording(isOn) {
  document.body.classList.toggle("recording", isOn);
  button.textContent = isOn ? t("Stop") : t("Record");
  if (!isOn) showMeter();
}

/**
 * Record a new message, and return it unless nothing is left of it.
 * @param {NonNullable<typeof take>} mine
 */
async function recordMessage(mine) {
  const stream = await openMicrophone();
  const message = { ...newMessage({ id: store.newId(), type: "" }), isRecording: true };
  return alone(message.id, async () => {
    store.add(message);
    let count = 0;
    /** @type {(seconds: number, level: number) => void} */
    const onTick = (seconds, level) => {
      if (!seconds) {
        mine.beganMs = performance.now();
        showRecording(true);
        announce(t("Recording…"));
      }
      showMeter(seconds);
      button.style.setProperty("--level", String(level));
    };
    const { seconds, cut } = await record(stream, mine.stop.signal, onTick, (chunk) => {
      inTurn("chunks", async () => store.addChunk(message.sound, count++, await chunk.arrayBuffer()));
    }).finally(() => showRecording(false));
    await inTurn("chunks", async () => {});

    if (seconds < SHORTEST_S || !count) {
      if (!mine.isDiscarded) tell(cut ? wordedCut(cut) : t("Nothing was recorded. Hold the button while you speak."));
      return void (await store.remove(message.id));
    }
    if (cut) announce(wordedCut(cut));
    const deleted = mine.isDiscarded ? Date.now() : undefined;
    return store.update(/** @type {Sent} */ (message), () => ({
      isRecording: false,
      cut,
      ...(deleted && { deleted }),
    }));
  });
}

/**
 * Begin to record. A retake is a message of its own until it is safe in the other.
 * @param {Retake} [retake]
 */
export async function startRecording(retake) {
  if (take) return;
  [take, toggledMs] = [{ stop: new AbortController(), beganMs: Infinity, isDiscarded: false }, performance.now()];
  tell(retake ? t("Say that passage again, and then press Stop.") : "");
  pauseAll();
  backend.encoder?.prepare?.();
  if (retake) button.focus();
  try {
    const said = await recordMessage(take);
    if (!retake || !said) return;
    tell();
    if (said.deleted || said.cut) return;
    const latest = /** @type {Sent} */ (store.find(retake.message.id) ?? retake.message);
    if (latest.deleted || latest.sound.id !== retake.message.sound.id) return;
    const revised = await replacePassage(latest, retake.passage, said.sound);
    if (revised && store.isKept(revised.id)) await store.remove(said.id);
  } catch (error) {
    tell(explained(error));
  } finally {
    take = null;
  }
}

function stop() {
  toggledMs = performance.now();
  take?.stop.abort();
}

function toggle() {
  if (performance.now() - toggledMs < DOUBLE_TAP_MS) return;
  if (take) stop();
  else startRecording();
}

export function setUpRecorder() {
  let [isPressed, pressBeganIt] = [false, false];
  button.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    [isPressed, pressBeganIt] = [true, !take];
    button.setPointerCapture(event.pointerId);
    toggle();
  });
  // A press that ends before the microphone opens, as when the browser asks for it, counts as a tap.
  button.addEventListener("pointerup", () => {
    if (take && pressBeganIt && performance.now() - take.beganMs > HOLD_MS) stop();
  });
  // A keyboard or a screen reader clicks without a pointer.
  button.addEventListener("click", ({ detail }) => {
    if (!isPressed || !detail) toggle();
    isPressed = false;
  });
  button.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  byId("discard").addEventListener("click", () => {
    if (take) take.isDiscarded = true;
    stop();
    button.focus();
  });
  button.disabled = !backend.encoder;
  showMeter();
}
