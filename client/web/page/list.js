// The list of messages: their order, searching, and undoing a deletion.

import { Card, captionOf, nameOf } from "./card.js";
import { byId } from "./dom.js";
import { t } from "./i18n.js";
import { announce, flash, tell } from "./notices.js";
import { isRecording } from "./recorder.js";
import { listen, onPlaying, silence } from "./speech.js";
import { remember } from "./storage.js";
import * as store from "./store.js";

/** @import { Arrival } from "./sorting.js" */
/** @import { Message } from "./types.d.ts" */

const UNDO_MS = 10 * 60e3;
const [list, scroller, search] = [byId("messages"), byId("scroller"), byId("search", HTMLInputElement)];
/** @type {Map<string, Card>} */
const cards = new Map();
/** The message that is kept in view as it grows, until the user scrolls or touches the list. */
let followed = "";

/** @param {string} text */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const deleted = () =>
  store
    .all()
    .filter((message) => message.deleted)
    .sort((a, b) => (a.deleted ?? 0) - (b.deleted ?? 0));

/** @param {Message} message */
function isFound(message) {
  const text = folded(
    [nameOf(message), captionOf(message), message.kind === "sent" ? message.sound.name : ""].join(" "),
  );
  return folded(search.value)
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** A card taller than the screen shows its next packet. */
function follow() {
  const root = cards.get(followed)?.root;
  root?.scrollIntoView({ block: root.offsetHeight > scroller.clientHeight ? "start" : "nearest" });
  root?.querySelector("details[open] .packets li:not(.gone)")?.scrollIntoView({ block: "nearest" });
}

function arrange() {
  const messages = store.all().filter(({ id }) => cards.has(id));
  let next = list.firstElementChild;
  for (const message of messages) {
    const { root } = /** @type {Card} */ (cards.get(message.id));
    root.hidden = Boolean(search.value) && !isFound(message);
    if (root === next) next = root.nextElementSibling;
    else list.insertBefore(root, next);
  }
  byId("welcome").hidden = messages.length > 0;
  [byId("kept").hidden, byId("no-storage").hidden] = [!store.hasStorage, store.hasStorage];
  byId("nothing-found").hidden = !messages.length || Boolean(list.querySelector(".message:not([hidden])"));
  const count = deleted().length;
  byId("undo-bar").hidden = !count;
  byId("deleted").textContent = t("Message deleted.|{count} messages deleted.", { count });
}

/** @param {string} id */
function reveal(id) {
  [followed, search.value] = [id, ""];
  arrange();
  follow();
}

/** @param {Message} message */
function addCard(message, showsPackets = true) {
  const card = new Card(message, showsPackets);
  cards.set(message.id, card);
  card.show();
}

/**
 * @param {string} id
 * @param {boolean} isLocal
 */
function show(id, isLocal) {
  const [message, card] = [store.find(id), cards.get(id)];
  const hadFocus = card?.root.contains(document.activeElement);
  if (isLocal && card?.hasPackets && message?.kind === "sent" && !message.packed) followed = id; // It is being revised.
  if (!message) remember(`words-${id}`, "");
  if (!message || message.deleted) {
    silence(id);
    card?.root.remove();
    cards.delete(id);
  } else if (card) card.show(message);
  else addCard(message);
  if (!card && cards.has(id) && isLocal) reveal(id);
  else arrange();
  if (hadFocus && !cards.has(id)) byId(message ? "undo" : "paste").focus();
}

/** @param {string} id */
export const showProgress = (id) => cards.get(id)?.show();
/** A card also depends on the back end, on half-typed words and on the date. */
export const showAll = () => cards.forEach((card) => void card.show());

/**
 * Show where pasted packets went. A message that they alone have completed is played.
 * @param {Arrival[]} arrivals
 */
export function showArrivals(arrivals) {
  const news = arrivals.filter(({ isRepeat }) => !isRepeat);
  const [first] = news.length ? news : arrivals;
  if (!first) return;
  reveal(first.message.id);
  for (const { message } of arrivals)
    cards.get(message.id)?.root.animate({ outlineColor: ["var(--accent)", "transparent"] }, 2000);
  if (!news.length) return tell(t("You have that already."));
  const { message, wasComplete } = first;
  if (news.length > 1)
    flash(
      t("Those packets belong to {count} message.|Those packets belong to {count} messages.", { count: news.length }),
    );
  else if (!message.summary?.complete) announce(t("The message is not complete yet."));
  else {
    announce(t("The message is complete."));
    if (!wasComplete && !isRecording() && !document.hidden) listen(message);
  }
}

/** Remove for good what was deleted before a time. */
function purge(before = Infinity) {
  for (const { id } of deleted().filter((message) => (message.deleted ?? 0) < before)) {
    store.change(id, (latest) => (latest?.deleted ? undefined : latest));
  }
}

/** @param {boolean} isOn */
function showSearch(isOn) {
  [search.hidden, search.value, followed] = [!isOn, "", ""];
  byId("find").ariaExpanded = String(isOn);
  byId(isOn ? "search" : "find").focus();
  arrange();
}

export function setUpList() {
  const messages = store.all().filter((message) => !message.deleted);
  const newest = messages.findLast(({ kind }) => kind === "sent");
  for (const message of messages) addCard(message, message === newest);
  reveal(messages.at(-1)?.id ?? "");
  store.onChange(show);
  document.addEventListener("visibilitychange", showAll);
  onPlaying((id) => cards.get(id)?.showPlaying());
  const sizes = new ResizeObserver(follow);
  for (const node of [list, scroller]) sizes.observe(node);
  for (const type of ["pointerdown", "wheel", "keydown"]) {
    scroller.addEventListener(type, () => (followed = ""), { passive: true });
  }

  byId("find").addEventListener("click", () => showSearch(Boolean(search.hidden)));
  search.addEventListener("input", arrange);
  search.addEventListener("keydown", ({ key }) => key === "Escape" && showSearch(false));
  byId("undo").addEventListener("click", () => {
    const last = /** @type {Message} */ (deleted().at(-1));
    store.update(last, () => ({ deleted: undefined }));
    cards.get(last.id)?.root.focus();
  });
  byId("purge").addEventListener("click", () => purge());
  purge(Date.now() - UNDO_MS);
  setInterval(() => purge(Date.now() - UNDO_MS), UNDO_MS / 10);
}
