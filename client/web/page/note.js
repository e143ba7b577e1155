// A message's name, caption and doubts. A stranger wrote them, so they are text nodes, each isolated in a <bdi>.

import { byId, element, number } from "./dom.js";
import { playStretch } from "./players.js";

/** @import { Doubt, Inspection } from "./types.d.ts" */

// A direction override could show "4471" as "1744".
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;

/** @param {string} text */
const isolated = (text) => element("bdi", {}, text.replace(DIRECTION_CONTROLS, "\ufffd"));

/**
 * @param {string} id Of the element that shows it.
 * @param {Inspection} [inspection]
 */
export function showNote(id, inspection) {
  const { sender, caption, caption_source: source } = inspection ?? {};
  const lines = [
    sender && element("p", {}, "From ", element("strong", {}, isolated(sender))),
    caption && element("p", { className: "caption" }, isolated(caption)),
    source === "recogniser" && element("p", { className: "hint" }, "A recogniser wrote this. (?) marks a doubt."),
  ].flatMap((line) => line || []);
  byId(id).replaceChildren(...lines);
  byId(id).hidden = !lines.length;
}

/**
 * Return a button that plays each doubt.
 * @param {Doubt[]} doubts
 * @param {HTMLAudioElement} player
 */
export function doubtButtons(doubts, player) {
  return doubts.map((doubt) => {
    const label = `Play ${number(doubt[0], 1)} to ${number(doubt[1], 1)} s`;
    return element("button", { type: "button", onclick: () => playStretch(player, doubt) }, label);
  });
}
