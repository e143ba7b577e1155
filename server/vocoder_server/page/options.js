// The form that chooses the size, the model and the voice.

import { byId, number } from "./dom.js";

const form = byId("options");
const [bitrate, link, model, voice] = ["bitrate", "link", "model", "voice"].map(byId);
const byLink = () => form.elements.by.value === "link";

function refresh() {
  byId("rate-field").hidden = byLink();
  byId("link-field").hidden = !byLink();
  byId("bitrate-text").textContent = `${bitrate.value} bit/s`;
  bitrate.setAttribute("aria-valuetext", `${bitrate.value} bits a second`);
  byId("rate-hint").textContent = `Ten seconds take at most ${number(Math.floor((10 * bitrate.value) / 8))} bytes.`;
}

/** Offer what the services have, and call `onChange` when a choice changes. */
export function setUpOptions({ encoder, decoder }, onChange) {
  const { links, models } = (encoder ?? decoder).offer;
  const { voices } = (decoder ?? encoder).offer;
  for (const [name, { size, text }] of Object.entries(links)) {
    link.add(new Option(`${name}: ${size} ${text ? "characters" : "bytes"}`, name));
  }
  for (const { name } of models) model.add(new Option(name, name, false, name === "hybrid"));
  for (const name of voices) voice.add(new Option(name, name));
  byId("model-field").hidden = models.length < 2;
  byId("voice-field").hidden = !voices.length;
  byId("size").disabled = !encoder;
  form.addEventListener("input", refresh);
  form.addEventListener("change", onChange);
  form.addEventListener("submit", (event) => event.preventDefault());
  refresh();
}

export const chosenSize = () => (byLink() ? { link: link.value } : { bitrate: bitrate.value });

/** Return the chosen model and voice, as far as a service has them. */
export function chosenFor({ offer }) {
  return {
    model: offer.models.find(({ name }) => name === model.value),
    voice: offer.voices.find((name) => name === voice.value),
  };
}
