// Writing or recording a reply. What has been written outlasts a reload.

import { byId, listItems, number, onSubmit } from "../dom.js";
import { openMicrophone, record, wordedCut } from "../microphone.js";
import { readSamples, wavFile } from "../sound.js";
import { passage } from "./card.js";
import { focusCard } from "./list.js";
import { pause } from "./player.js";
import { attempt, get, messagePath, put } from "./station.js";

/** @import { Card, Draft } from "./types.d.ts" */
/** @typedef {{to: string, who: string, id: string, text: string, draft: Draft | null}} Writing */

const STORED = "inbox-reply";
const SLIP_S = 0.5; // a second click within this time is part of the first
const form = byId("composer", HTMLFormElement);
const text = byId("text", HTMLTextAreaElement);
const sound = byId("draft-sound", HTMLAudioElement);
const [speak, send] = [byId("speak", HTMLButtonElement), byId("send", HTMLButtonElement)];
const [status, failure] = [byId("reply-status"), byId("reply-failure")];

/** @type {Writing | null} */
let writing = JSON.parse(sessionStorage.getItem(STORED) ?? "null");
/** @type {{stop: AbortController, seconds: number} | null} */
let recording = null;
let isBusy = false;

/** The station transmits each id once, so a reply whose answer was lost can safely be sent again. */
function newId() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {Writing | null} next */
function show(next) {
  writing = next;
  sessionStorage.setItem(STORED, JSON.stringify(next));
  form.hidden = !next;
  const draft = next?.draft;
  if (!draft) sound.removeAttribute("src");
  else if (!sound.src.includes(next.id)) sound.src = `replies/${next.id}/file`;
  if (!draft || recording) sound.pause();
  if (!next) return;

  byId("reply-to").textContent = next.who;
  if (text.value !== next.text) text.value = next.text;
  text.hidden = Boolean(draft);
  text.readOnly = isBusy;
  byId("draft").hidden = !draft;
  byId("draft-words").textContent = draft?.caption ?? "Listen to it as it will arrive, then send it.";
  const doubts = draft?.doubts.length ? [`It may be misheard at ${draft.doubts.map(passage).join(", ")}.`] : [];
  byId("draft-doubts").replaceChildren(...listItems([...doubts, ...(draft?.warnings ?? [])]));
  speak.textContent = recording ? "Stop" : draft ? "Record again" : "Record";
  speak.classList.toggle("recording", recording !== null);
  speak.ariaDisabled = String(isBusy && !recording); // A disabled button would lose the focus.
  send.disabled = isBusy || !(draft || next.text.trim());
  byId("discard", HTMLButtonElement).disabled = isBusy && !recording;
}

/**
 * @param {string} doing
 * @param {(begun: Writing) => Promise<void>} action
 */
async function work(doing, action) {
  if (isBusy || !writing) return;
  const begun = writing;
  [isBusy, status.textContent] = [true, doing];
  show(begun);
  await attempt(failure, () => action(begun));
  [isBusy, recording, status.textContent] = [false, null, ""];
  show(writing);
}

/** @param {Writing} begun */
async function recordDraft(begun) {
  const now = { stop: new AbortController(), seconds: 0 };
  recording = now;
  pause();
  show(begun);
  /** @type {(seconds: number, level: number) => void} */
  const onTick = (seconds, level) => {
    now.seconds = seconds;
    speak.textContent = `Stop, ${number(Math.floor(seconds))} s`;
    speak.style.setProperty("--level", String(level));
  };
  /** @type {Blob[]} */
  const chunks = [];
  const { cut } = await record(await openMicrophone(), now.stop.signal, onTick, (chunk) => chunks.push(chunk));
  const samples = await readSamples(new Blob(chunks));
  if (writing !== begun) return; // It was discarded.
  if (!samples) throw new Error("Nothing was recorded. Try again, or type the reply.");
  [recording, status.textContent] = [null, "Coding…"];
  show(begun);
  const id = newId();
  /** @type {Draft} */
  const draft = await put(`${messagePath(begun.to)}/drafts/${id}`, wavFile(samples, "recording.wav"));
  show({ ...begun, id, draft: { ...draft, warnings: [...(cut ? [wordedCut(cut)] : []), ...draft.warnings] } });
}

function close() {
  const to = writing?.to ?? "";
  recording?.stop.abort();
  show(null);
  focusCard(to);
}

/** @param {Writing} begun */
function showAudience({ to }) {
  byId("audience").textContent = "";
  return attempt(failure, async () => {
    const audience = await get(`${messagePath(to)}/audience`);
    if (writing?.to === to) byId("audience").textContent = `It goes to ${audience}.`;
  });
}

/**
 * Begin a reply. One that is under way is neither lost nor given another addressee.
 * @param {Card} card
 */
export function openComposer(card) {
  if (writing && (isBusy || writing.text.trim() || writing.draft)) {
    if (writing.to !== card.id) failure.textContent = "Send or discard this reply before you begin another.";
  } else {
    const begun = { to: card.id, who: card.name || card.sender, id: newId(), text: "", draft: null };
    show(begun);
    showAudience(begun);
  }
  (writing?.draft ? speak : text).focus();
}

/** @param {() => Promise<void>} onSent */
export function startComposer(onSent) {
  onSubmit("composer", () =>
    work("Sending…", async (begun) => {
      await put(`${messagePath(begun.to)}/replies/${begun.id}`, { text: begun.draft ? null : begun.text });
      close();
      await onSent();
    }),
  );
  text.oninput = () => writing && show({ ...writing, id: newId(), text: text.value });
  speak.onclick = () => {
    if (!recording) work("Recording…", recordDraft);
    else if (recording.seconds > SLIP_S) recording.stop.abort();
  };
  byId("discard").onclick = close;
  form.onkeydown = ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) send.click();
    if (key === "Escape" && writing) (isBusy || writing.text.trim() || writing.draft ? focusCard : close)(writing.to);
  };
  show(writing);
  if (writing) showAudience(writing);
}
