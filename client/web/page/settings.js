// The back end, and what the user has chosen: where messages are going, under what name, and in which voice.

import { siteAddress } from "./address.js";
import { byId, element } from "./dom.js";
import { t } from "./i18n.js";
import { recall, remember } from "./storage.js";

/** @import { Backend, Choices, Message } from "./types.d.ts" */

export const BY_RATE = "rate";
const FIRST_LINK = "sms";
const FIRST_BITRATE = 300;
const MOST_NAME_CHARACTERS = 16;

/** @type {Backend} This one can do nothing, and stands in until the real one has answered. */
export let backend = {
  encoder: null,
  decoder: null,
  links: {},
  models: [],
  voices: [],
  needsKey: false,
  notices: [],
  privacy: [],
};

/** @param {string} link */
function destinationOf(link) {
  /** @type {Record<string, string>} */
  const names = {
    sms: t("Text message (SMS)"),
    "meshtastic-chat": t("Meshtastic app, in a chat"),
    "meshcore-chat": t("MeshCore app, in a chat"),
    inreach: t("Garmin inReach message"),
    aprs: t("APRS message"),
    [BY_RATE]: t("E-mail, or any app with no limit"),
    meshtastic: t("Meshtastic data, not for its app"),
    meshcore: t("MeshCore data, not for its app"),
    reticulum: "Reticulum",
    lxmf: "LXMF",
    lorawan: "LoRaWAN",
    "iridium-sbd": "Iridium SBD",
  };
  return { name: names[link] ?? link, place: Object.keys(names).indexOf(link) };
}

/** @param {Choices} chosen */
export const destinationName = ({ link = BY_RATE }) => destinationOf(link).name;
/** @param {Choices} chosen */
export const carriesText = ({ link }) => !link || (backend.links[link]?.text ?? true);
export const addressForLinks = () => siteAddress(recall("site") || backend.site || "") ?? undefined;

/**
 * Fill a menu with the places where a message can go.
 * @param {HTMLSelectElement} menu
 * @param {Choices} chosen
 */
export function offerDestinations(menu, { link: chosenLink = BY_RATE }) {
  const links = [...Object.keys(backend.links), BY_RATE].sort(
    (a, b) => destinationOf(a).place - destinationOf(b).place,
  );
  /** @type {(label: string, isText: boolean) => HTMLElement} */
  const group = (label, isText) => {
    const offered = links.filter((link) => carriesText({ link }) === isText);
    return element("optgroup", { label }, ...offered.map((link) => new Option(destinationOf(link).name, link)));
  };
  menu.replaceChildren(group(t("As text, to paste"), true), group(t("As files, for a modem or a program"), false));
  menu.value = chosenLink;
  return menu;
}

/**
 * Return the present choices for a destination, by default the one last chosen.
 * @returns {Choices}
 */
export function choices(destination = recall("link") || FIRST_LINK) {
  const size =
    destination === BY_RATE ? { bitrate: Number(recall("bitrate")) || FIRST_BITRATE } : { link: destination };
  return {
    ...size,
    sender: [...recall("name").trim()].slice(0, MOST_NAME_CHARACTERS).join("") || undefined,
    site: recall("as-links") && carriesText(size) ? addressForLinks() : undefined,
    model: recall("model") || undefined,
    voice: recall("voice") || undefined,
  };
}

/** @param {Message} message */
export const choicesFor = (message) => (message.kind === "sent" ? message.choices : choices());

export function askForKey() {
  byId("key-form").hidden = false;
  byId("key").focus();
  byId("key", HTMLInputElement).select();
}

/** @param {"name" | "site"} setting */
export function askFor(setting) {
  byId("settings", HTMLDialogElement).showModal();
  byId(setting).focus();
}

/** Show what is stored, which another tab may have changed. */
function showSettings() {
  const { link = BY_RATE, bitrate = FIRST_BITRATE } = choices();
  byId("link", HTMLSelectElement).value = link;
  byId("rate-field").hidden = link !== BY_RATE;
  const rate = t("{bitrate} bit/s", { bitrate });
  Object.assign(byId("bitrate"), { value: bitrate, ariaValueText: rate });
  byId("bitrate-text").textContent = rate;
  for (const name of ["name", "site", "model", "voice"]) {
    if (byId(name) !== document.activeElement) Object.assign(byId(name), { value: recall(name) });
  }
  byId("add-name").hidden = Boolean(recall("name"));
  byId("site-problem").hidden = !recall("site") || Boolean(addressForLinks());
}

/**
 * Offer what the back end has.
 * @param {Backend} connected
 * @param {(name?: string) => void} onChange Given the name of a setting that was changed in this tab.
 */
export function setUpSettings(connected, onChange) {
  backend = connected;
  const { encoder, links, models, voices, site } = backend;
  if (!["", BY_RATE, ...Object.keys(links)].includes(recall("link"))) remember("link", "");
  offerDestinations(byId("link", HTMLSelectElement), choices()).disabled = !encoder;
  byId("model").append(...models.map((name, place) => new Option(name, place ? name : "")));
  byId("voice").append(...voices.map((name) => new Option(name, name)));
  byId("model-field").hidden = models.length < 2;
  byId("voice-field").hidden = !voices.length;
  byId("site", HTMLInputElement).placeholder = site ?? "";
  for (const name of ["link", "bitrate", "name", "site", "model", "voice"]) {
    const control = /** @type {HTMLInputElement} */ (byId(name));
    control.addEventListener("input", () => {
      remember(name, control.value);
      showSettings();
    });
    control.addEventListener("change", () => onChange(name));
  }
  byId("add-name").addEventListener("click", () => askFor("name"));
  addEventListener("storage", () => {
    showSettings();
    onChange();
  });
  showSettings();
}
