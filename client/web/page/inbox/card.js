// One message and its replies, as elements. Strangers wrote the names and captions: they only ever become text nodes.

import { element, number } from "../dom.js";
import { play } from "./player.js";
import { messagePath } from "./station.js";

/** @import { Card, Reply } from "./types.d.ts" */
/** @typedef {{reply: (card: Card) => void, change: (path: string, body: object) => Promise<boolean>}} Actions */

const LEAD_IN_S = 0.5; // played before a doubt
const SURE_FROM = 0.75; // the confidence under which the encoder warns
/** @type {Record<string, string>} */
const SOURCES = {
  sender: "Written by the sender",
  recogniser: "Recognised by the sender's machine",
  station: "Caption made here, from the sound that arrived",
};
const STATES = {
  queued: "Waiting",
  sending: "Sending",
  delivered: "Delivered",
  sent: "Sent, no receipt asked",
  unconfirmed: "Not confirmed",
  failed: "Not sent",
};
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

/** @param {[number, number]} doubt */
export function passage([start, end]) {
  return `${number(start, 1)}–${number(end, 1)} s`;
}

/** @param {string} time */
function when(time) {
  const date = new Date(time);
  const day = element("span", { className: "hint" }, DAY.format(date));
  return element("time", { dateTime: time, title: date.toISOString() }, day, " ", CLOCK.format(date));
}

/**
 * `name` tells the control from the card's others, so that it keeps the focus when the card is drawn anew.
 * @param {string} name
 * @param {string} text
 * @param {() => void} onclick
 */
function button(name, text, onclick) {
  return element("button", { type: "button", name, onclick }, text);
}

/**
 * @param {string} name
 * @param {string} path
 * @param {string} ariaLabel
 */
function playButton(name, path, ariaLabel) {
  const node = element("button", { type: "button", name, className: "play", ariaLabel, onclick: () => play(path) });
  node.dataset.sound = path;
  return node;
}

/**
 * Return text with the searched words marked, and in a caption its doubtful words and gaps.
 * @param {string} text
 * @param {string} search
 */
function marked(text, search) {
  const words = search.split(/\s+/).filter(Boolean);
  const searched = words.map((word) => word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&")).join("|") || "(?!)";
  /** @param {string} part */
  const found = (part) =>
    part.split(new RegExp(`(${searched})`, "i")).map((piece, at) => (at % 2 ? element("mark", {}, piece) : piece));
  return text.split(/(\[…\]|\S{0,40}\(\?\))/).flatMap((part, at) => {
    const [className, title] = part === "[…]" ? ["gap", "Lost on the way"] : ["doubtful", "May be misheard"];
    return at % 2 ? element("span", { className, title }, ...found(part)) : found(part);
  });
}

/**
 * A bar as long as the sound, which shows the doubts and how much has been played.
 * @param {Card} card
 * @param {string} path
 */
function timeline(card, path) {
  const bar = element("div", { className: "timeline", ariaHidden: "true" });
  bar.dataset.sound = path;
  bar.onclick = ({ clientX }) =>
    play(path, (card.seconds * (clientX - bar.getBoundingClientRect().left)) / bar.offsetWidth);
  for (const [start, end] of card.doubts) {
    const { style } = bar.appendChild(element("span", {}));
    style.left = `${(100 * start) / card.seconds}%`;
    style.width = `${(100 * (end - start)) / card.seconds}%`;
  }
  return bar;
}

/**
 * @param {Card} card
 * @param {string} path
 * @param {string} search
 * @param {boolean} makesCaptions
 */
function contents(card, path, search, makesCaptions) {
  const none = makesCaptions && card.wants_caption ? "A caption is being made here…" : "No caption";
  /** @type {HTMLElement[]} */
  const parts = [
    card.caption
      ? element("p", { className: "caption", dir: "auto" }, ...marked(card.caption, search))
      : element("p", { className: "caption absent" }, none),
  ];
  if (card.is_cut) parts.push(element("a", { href: `${messagePath(card.id)}/caption` }, "Read the whole caption"));
  if (card.has_sound) parts.push(timeline(card, path));
  if (card.doubts.length) {
    const doubts = card.doubts.map((doubt, at) =>
      button(`doubt-${at}`, passage(doubt), () => play(path, Math.max(0, doubt[0] - LEAD_IN_S))),
    );
    parts.push(element("p", { className: "doubts row" }, "May be misheard at", ...doubts));
  }
  if (card.missing.length) {
    const title = element("strong", {}, card.has_sound ? "Incomplete. " : "Cannot be played. ");
    parts.push(element("p", { className: "notice error missing" }, title, card.missing.join(" ")));
  }
  return parts;
}

/** @param {Card} card */
function facts(card) {
  const confidence = card.confidence !== null && `Sender's confidence ${number(100 * card.confidence)}%`;
  /** @type {[string | false, boolean][]} */
  const all = [
    [card.has_sound && `${number(card.seconds, 1)} s`, false],
    [SOURCES[card.caption_source ?? ""], card.caption_source === "station"],
    [confidence, (card.confidence ?? 1) < SURE_FROM],
    [card.is_fuller && "Fuller copy of an earlier message", true],
  ];
  const items = all.flatMap(([text, warns]) => (text ? element("li", { className: warns ? "warns" : "" }, text) : []));
  return element("ul", { className: "facts hint" }, ...items);
}

/**
 * @param {Reply} reply
 * @param {string} search
 * @param {Actions} actions
 */
function replyItem(reply, search, actions) {
  const path = `replies/${reply.id}`;
  const state = element("strong", { className: `state ${reply.state}` }, STATES[reply.state]);
  const head = element(
    "div",
    { className: "row" },
    element("span", { className: "hint" }, "Reply"),
    state,
    when(reply.time),
  );
  /** @type {Partial<Record<Reply["state"], boolean>>} */
  const offers = { queued: false, sending: false, unconfirmed: true, failed: true };
  const wanted = offers[reply.state];
  if (wanted !== undefined) {
    const change = () => actions.change(`${path}/wanted`, { wanted });
    head.append(button(`${wanted ? "again" : "stop"}-${reply.id}`, wanted ? "Send again" : "Stop", change));
  }
  const words = reply.caption ? marked(reply.caption, search) : [`Spoken reply, ${number(reply.seconds, 1)} s`];
  const notes = element("p", { className: "hint" }, [reply.detail, ...reply.warnings].join(" ").trim());
  const body = element("div", {}, element("p", { className: "words", dir: "auto" }, ...words), head, notes);
  return element("li", {}, playButton(`play-${reply.id}`, `${path}/file`, "Play the reply"), body);
}

/**
 * @param {Card} card
 * @param {Actions} actions
 */
function handledBox({ id, handled }, actions) {
  const box = element("input", { type: "checkbox", name: "handled", checked: handled !== null });
  box.addEventListener("change", async () => {
    if (!(await actions.change(`${messagePath(id)}/handled`, { handled: box.checked }))) box.checked = handled !== null;
  });
  const title = handled ? `Handled ${new Date(handled).toLocaleString()}` : "";
  return element("label", { className: "button check", title }, box, "Handled");
}

/**
 * @param {Card} card
 * @param {string} search
 * @param {boolean} makesCaptions
 * @param {Actions} actions
 */
export function cardItem(card, search, makesCaptions, actions) {
  const path = `${messagePath(card.id)}/file`;
  const who = element("h2", {}, element("bdi", {}, ...marked(card.name || card.sender || "Unknown sender", search)));
  if (card.name) who.append(" ", element("bdi", { className: "hint" }, ...marked(card.sender, search)));

  const controls = element(
    "div",
    { className: "controls row" },
    card.has_sound ? "" : element("a", { href: path, className: "button" }, "Save bitstream"),
    button("reply", "Reply", () => actions.reply(card)),
    handledBox(card, actions),
  );

  const body = element(
    "div",
    { className: "body" },
    ...contents(card, path, search, makesCaptions),
    element("div", { className: "row spread" }, facts(card), controls),
    element("ol", { className: "replies" }, ...card.replies.map((reply) => replyItem(reply, search, actions))),
  );
  const player = Object.assign(playButton("play", path, "Play"), { disabled: !card.has_sound });
  const head = element("div", { className: "head" }, who, when(card.time));
  return element("li", { className: `message${card.handled ? " handled" : ""}`, tabIndex: -1 }, player, head, body);
}
