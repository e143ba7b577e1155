// The list of messages. A card is drawn anew only when it changes, and the focus stays where it was.

import { byId } from "../dom.js";
import { cardItem } from "./card.js";
import { showPlaying } from "./player.js";

/** @import { Actions } from "./card.js" */
/** @import { Listing } from "./types.d.ts" */

const list = byId("messages");
/** @type {Map<string, {drawn: string, item: HTMLElement}>} */
let shown = new Map();

function items() {
  return /** @type {HTMLElement[]} */ ([...list.children]);
}

function focusedItem() {
  return items().find((item) => item.contains(document.activeElement));
}

/**
 * @param {Listing} listing
 * @param {string} search
 * @param {Actions} actions
 */
export function showCards({ cards, makes_captions }, search, actions) {
  const focused = focusedItem();
  const [place, control] = [focused ? items().indexOf(focused) : 0, document.activeElement?.getAttribute("name")];
  const focusedId = [...shown].find(([, { item }]) => item === focused)?.[0] ?? "";

  shown = new Map(
    cards.map((card) => {
      const [drawn, old] = [JSON.stringify([card, search, makes_captions]), shown.get(card.id)];
      return [card.id, old?.drawn === drawn ? old : { drawn, item: cardItem(card, search, makes_captions, actions) }];
    }),
  );
  const wanted = [...shown.values()].map(({ item }) => item);
  for (const item of items()) if (!wanted.includes(item)) item.remove();
  for (const [at, item] of wanted.entries()) {
    if (list.children[at] !== item) list.insertBefore(item, list.children[at] ?? null);
  }

  if (focused && !focused.contains(document.activeElement)) {
    const same = shown.get(focusedId)?.item;
    const target = same?.querySelector(`[name="${control}"]`) ?? same ?? wanted[Math.min(place, wanted.length - 1)];
    /** @type {HTMLElement | undefined} */ (target)?.focus({ preventScroll: true });
  }
  showPlaying();
}

/** @param {string} id */
export function focusCard(id) {
  shown.get(id)?.item.focus();
}

/**
 * Move the focus by so many cards, or if none has it, to the first that is in view.
 * @param {number} step
 */
export function moveFocus(step) {
  const [all, focused] = [items(), focusedItem()];
  const top = byId("tools").getBoundingClientRect().bottom;
  const next = focused ? all[all.indexOf(focused) + step] : all.find((i) => i.getBoundingClientRect().bottom > top);
  next?.focus({ preventScroll: true });
  next?.scrollIntoView({ block: "nearest" });
}

/**
 * Press a control of the card that has the focus.
 * @param {string} name
 */
export function press(name) {
  /** @type {HTMLElement | null | undefined} */ (focusedItem()?.querySelector(`[name="${name}"]`))?.click();
}
