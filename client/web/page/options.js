// The controls that choose the link or the rate, and the rest of the encoder's options.

import { byId, number } from "./dom.js";
import { recall, remember } from "./storage.js";

/** @import { Backend, Choices, Link } from "./types.d.ts" */

const BY_RATE = "rate";
const FIRST_LINK = "sms";
const REPAIR_PERCENT = 50;
// As in the encoder's message_packing.py, for the estimate that is shown while speaking.
const [LINK_BITRATE, PART_HEADER_BYTES, REPAIR_OVERHEAD_BYTES, USUALLY_FULL] = [150, 9, 3, 0.88];
/** @type {Record<string, string>} */
const LINK_NAMES = {
  sms: "SMS",
  meshtastic: "Meshtastic",
  "meshtastic-chat": "Meshtastic chat",
  meshcore: "MeshCore",
  "meshcore-chat": "MeshCore chat",
  reticulum: "Reticulum",
  lxmf: "LXMF",
  lorawan: "LoRaWAN",
  "iridium-sbd": "Iridium SBD",
  inreach: "inReach",
  aprs: "APRS",
};

const [link, model, voice] = ["link", "model", "voice"].map((id) => byId(id, HTMLSelectElement));
const [bitrate, repair] = ["bitrate", "repair"].map((id) => byId(id, HTMLInputElement));
const transcript = byId("transcript", HTMLTextAreaElement);
/** @type {Record<string, Link>} */
let links = {};

/** @returns {Link | undefined} */
export const chosenLink = () => links[link.value];

/** @returns {Choices} */
export function choices() {
  return {
    ...(chosenLink() ? { link: link.value } : { bitrate: bitrate.valueAsNumber }),
    fec: repair.checked ? REPAIR_PERCENT : 0,
    transcript: transcript.value.trim(),
    model: model.value,
    voice: voice.value,
  };
}

/** A transcript belongs to one recording. */
export function clearTranscript() {
  transcript.value = "";
}

/** Show how much room so much speech takes, or with none, how much there is. */
export function showUsage(seconds = 0) {
  const [chosen, meter, caption] = [chosenLink(), byId("used", HTMLProgressElement), byId("used-text")];
  meter.hidden = !chosen;
  if (!chosen) {
    const bytes = Math.floor(((seconds || 10) * bitrate.valueAsNumber) / 8);
    caption.textContent = `${number(seconds || 10, seconds ? 1 : 0)} s of speech take at most ${number(bytes)} bytes.`;
    return;
  }
  const binary = chosen.text ? Math.floor(((chosen.size - 2) * 3) / 4) : chosen.size;
  const size = binary - (repair.checked ? REPAIR_OVERHEAD_BYTES : 0);
  const [aloneS, partS] = [(8 * size) / LINK_BITRATE, (8 * USUALLY_FULL * (size - PART_HEADER_BYTES)) / LINK_BITRATE];
  const packets = seconds / (seconds <= aloneS ? aloneS : partS);
  meter.value = packets % 1;
  caption.textContent = seconds
    ? `${number(seconds, 1)} s: ${number(100 * meter.value)}% of packet ${Math.floor(packets) + 1}`
    : `One packet holds ${number(aloneS, 1)} s of speech.`;
}

function refresh() {
  byId("rate-field").hidden = Boolean(chosenLink());
  byId("bitrate-text").textContent = `${bitrate.value} bit/s`;
  bitrate.setAttribute("aria-valuetext", `${bitrate.value} bits a second`);
  showUsage();
}

/**
 * Offer what the back end has, and call `onChange` when a choice changes.
 * @param {Backend} backend
 * @param {() => void} onChange
 */
export function setUpOptions(backend, onChange) {
  links = backend.links;
  const textFirst = Object.entries(links).sort(([, a], [, b]) => Number(b.text) - Number(a.text));
  for (const [name, { size, text }] of textFirst) {
    link.add(new Option(`${LINK_NAMES[name] ?? name}: ${size} ${text ? "characters" : "bytes"}`, name));
  }
  link.add(new Option("Any size, by bit rate", BY_RATE));
  link.value = [recall("link"), FIRST_LINK].find((name) => name === BY_RATE || name in links) ?? BY_RATE;
  link.disabled = !backend.encoder;
  link.addEventListener("change", () => remember("link", link.value));
  for (const name of backend.models) model.add(new Option(name, name));
  for (const name of backend.voices) voice.add(new Option(name, name));
  byId("model-field").hidden = backend.models.length < 2;
  byId("voice-field").hidden = !backend.voices.length;
  byId("transcript-field").hidden = !backend.encoder?.takesTranscript;
  for (const control of [link, bitrate, repair, transcript, model, voice]) {
    control.addEventListener("input", refresh);
    control.addEventListener("change", onChange);
  }
  refresh();
}
