// The inbox. The station holds all of its state, and the address holds what is looked at, so any tab can be reloaded.

import { byId, counted, number } from "../dom.js";
import { openComposer, startComposer } from "./composer.js";
import { startExporting } from "./exporting.js";
import { moveFocus, press, showCards } from "./list.js";
import { get, put } from "./station.js";

/** @import { Listing } from "./types.d.ts" */

const search = byId("search", HTMLInputElement);
/** `search`, `show` and `before`, as the station takes them. */
let view = new URLSearchParams(location.hash.slice(1));
/** @type {Listing | null} */
let listing = null;
let seen = ""; // the revision that is shown of this view
let [asked, unanswered] = [0, 0];
let newestInSight = 0; // the place of the newest message that has been on the screen

/** @type {import("./card.js").Actions} */
const actions = {
  reply: openComposer,
  async change(path, body) {
    byId("failure").textContent = "";
    try {
      await put(path, body);
    } catch (error) {
      byId("failure").textContent = `That was not done. ${/** @type {Error} */ (error).message}`;
      return false;
    }
    await refresh();
    return true;
  },
};

/**
 * A live region that is written again is read out again.
 * @param {string} id
 * @param {string} text
 */
function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

async function refresh() {
  const turn = ++asked;
  unanswered++;
  try {
    /** @type {Listing | null} */
    const answer = await get(`messages?${view}&seen=${seen}`);
    if (turn === asked && answer) show(answer);
  } catch (error) {
    if (turn !== asked) return;
    seen = "";
    write("trouble", `This list may be out of date. ${/** @type {Error} */ (error).message}`);
    byId("radio").className = "away";
    document.title = "Inbox: no station";
  } finally {
    unanswered--;
  }
}

/** @param {Listing} next */
function show(next) {
  const { cards, matching, newer, total, open } = next;
  if (!listing || next.newest < newestInSight) newestInSight = next.newest;
  else if (next.newest > listing.newest) write("announcement", `A new message. ${number(open)} to handle.`);
  [listing, seen] = [next, next.revision];
  if (!cards.length && view.has("before")) return look({ before: null });

  document.title = open ? `(${number(open)}) Inbox` : "Inbox";
  write("radio", next.radio);
  byId("radio").className = next.is_connected ? "" : "away";
  write("trouble", next.is_connected ? "" : "The radio is not connected. Nothing is heard or sent until it is.");
  byId("unreadable").hidden = !next.unreadable_lines;
  write("unreadable", `${counted(next.unreadable_lines, "line")} of the log cannot be read.`);
  const onlyOpen = view.get("show") === "open";
  Object.assign(byId("show-all"), { textContent: `All ${number(total)}`, ariaPressed: String(!onlyOpen) });
  Object.assign(byId("show-open"), { textContent: `To handle ${number(open)}`, ariaPressed: String(onlyOpen) });

  showCards(next, view.get("search") ?? "", actions);
  const none = view.has("search") ? "No message matches." : "Every message has been handled.";
  Object.assign(byId("empty"), {
    hidden: matching > 0,
    textContent: total ? none : "No messages yet. Each appears here as it arrives.",
  });
  byId("pages").hidden = matching === cards.length;
  write("range", `${number(newer + 1)}–${number(newer + cards.length)} of ${number(matching)}`);
  byId("newer", HTMLButtonElement).disabled = !newer;
  byId("older", HTMLButtonElement).disabled = newer + cards.length >= matching;
  showArrivals();
}

/** Tell of messages that a search, an older page or scrolling keeps out of sight. */
function showArrivals() {
  if (!listing) return;
  const top = byId("messages").firstElementChild?.getBoundingClientRect().bottom ?? 0;
  const isInSight = listing.cards[0]?.place === listing.newest && top > byId("tools").getBoundingClientRect().bottom;
  if (isInSight || !listing.open) newestInSight = listing.newest;
  const count = listing.newest - newestInSight;
  Object.assign(byId("arrived"), { hidden: count <= 0, textContent: `Show ${counted(count, "new message")}` });
}

/** @param {Record<string, string | number | null>} changes */
function look(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value) view.set(name, String(value));
    else view.delete(name);
  }
  history.replaceState(null, "", `${location.pathname}${String(view) && `#${view}`}`);
  if (search.value.trim() !== (view.get("search") ?? "")) search.value = view.get("search") ?? "";
  seen = "";
  refresh().then(() => scrollTo(0, 0));
}

/** @type {Record<string, () => void>} */
const KEYS = {
  j: () => moveFocus(1),
  k: () => moveFocus(-1),
  p: () => press("play"),
  h: () => press("handled"),
  r: () => press("reply"),
  "/": () => search.select(),
};

addEventListener("keydown", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const key = target === search && event.key === "Enter" ? "j" : event.key.toLowerCase();
  const isTyping = target.closest("#composer, dialog") || (target === search && event.key !== "Enter");
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  if (!event.repeat || "jk".includes(key)) KEYS[key]();
});
addEventListener("scroll", showArrivals);
addEventListener("hashchange", () => {
  view = new URLSearchParams(location.hash.slice(1));
  look({});
});
search.oninput = () => look({ search: search.value.trim(), before: null });
byId("show-all").onclick = () => look({ show: null, before: null });
byId("show-open").onclick = () => look({ show: "open", before: null });
byId("newer").onclick = () => look({ before: listing?.newer_before ?? null });
byId("older").onclick = () => look({ before: listing?.cards.at(-1)?.place ?? null });
byId("arrived").onclick = () => {
  newestInSight = listing?.newest ?? 0;
  look({ search: null, before: null });
};

startComposer(refresh);
startExporting();
look({});
new Worker(new URL("static/inbox/ticker.js", location.href)).onmessage = () => unanswered || refresh();
