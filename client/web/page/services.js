// The back end of the served page: the encoder and the decoder, which may be its own service or two others.

import { element } from "./dom.js";
import { t } from "./i18n.js";
import { Problem } from "./problems.js";
import { blobOf, fromBase64, inputOf } from "./text.js";

/** @import { Backend, Choices, Decoder, Encoder, Inspection, Link, Task } from "./types.d.ts" */
/**
 * What `/v1/models` says.
 * @typedef {object} Capabilities
 * @property {{name: string, id: number}[]} models
 * @property {string[]} voices
 * @property {Record<string, Link>} links
 * @property {string[]} roles
 * @property {string | null} encoder_url
 * @property {string | null} decoder_url
 * @property {boolean} needs_key
 * @property {{max_body_bytes: number}} limits
 */

const PASSING_STATUSES = [408, 429, 502, 503, 504];
const OWN_MODEL_ID = 0;

class Service {
  /**
   * @param {URL} base
   * @param {() => string} readKey
   */
  constructor(base, readKey) {
    this.base = base;
    this.readKey = readKey;
  }

  /**
   * @param {AbortSignal} signal
   * @returns {Promise<Capabilities>}
   */
  async describe(signal) {
    return JSON.parse(await (await this.#fetch("v1/models", { signal })).blob.text());
  }

  /**
   * Options that are empty are left out.
   * @param {string} route
   * @param {Blob | FormData} body
   * @param {Record<string, string | number | undefined>} options
   * @param {Task} task
   */
  post(route, body, options, { signal }) {
    const query = new URLSearchParams();
    for (const [name, value] of Object.entries(options)) if (value) query.set(name, String(value));
    const key = this.readKey();
    if (/[^\x20-\x7e]/.test(key)) throw new Problem(t("The API key was refused. Enter it again."), { status: 401 });
    const headers = new Headers(route === "encode" ? { Accept: "application/json" } : {});
    if (key) headers.set("Authorization", `Bearer ${key}`);
    return this.#fetch(`v1/${route}?${query}`, { method: "POST", body, headers, signal });
  }

  /**
   * @param {string} path
   * @param {RequestInit} request
   */
  async #fetch(path, request) {
    const response = await fetch(new URL(path, this.base), request).catch(() => this.#unreachable());
    const { status, headers } = response;
    if (response.ok) return { headers, blob: await response.blob().catch(() => this.#unreachable()) };
    const { code, detail } = await response.json().catch(() => ({}));
    if (status === 401) {
      const advice = this.readKey() ? t("The API key was refused. Enter it again.") : t("Enter the API key.");
      throw new Problem(advice, { status });
    }
    const message = typeof detail === "string" ? detail : t("The service answered with status {status}.", { status });
    throw new Problem(message, { code, status, passing: PASSING_STATUSES.includes(status) });
  }

  /** @returns {never} */
  #unreachable() {
    const [address, origin] = [this.base.origin, location.origin];
    const sentences = [t("The service at {address} did not answer. Check that it is running.", { address })];
    if (address !== origin) sentences.push(t("Its VOCODER_ORIGINS must list {origin}.", { origin }));
    throw new Problem(sentences.join(" "), { passing: true });
  }
}

/**
 * Return the chosen model and voice, as far as a service has them.
 * @param {Capabilities} capabilities
 * @param {Choices} choices
 */
function offered({ models, voices }, choices) {
  return {
    model: models.find(({ name }) => name === choices.model),
    voice: voices.find((name) => name === choices.voice),
  };
}

/** @param {string} listed A packet in an answer's JSON: its line if it is text, and otherwise in base64. */
const packetOf = (listed) => (listed.includes("%") ? inputOf([listed]) : fromBase64(listed));

/**
 * @param {Service} service
 * @param {Capabilities} capabilities
 * @returns {Encoder}
 */
function encoderOf(service, capabilities) {
  return {
    async encode(recording, choices, task) {
      // A browser whose upload is refused halfway may report only a broken connection.
      if (recording.size > capabilities.limits.max_body_bytes) {
        const sizes = { size: recording.size, most: capabilities.limits.max_body_bytes };
        throw new Problem(
          t("The file has {size} bytes, and the service takes at most {most}. Use a smaller one.", sizes),
        );
      }
      const [form, { model, voice }] = [new FormData(), offered(capabilities, choices)];
      form.set("file", recording);
      const { transcript, caption, sender, ...sizes } = choices;
      for (const [name, text] of Object.entries({ transcript, caption, sender })) if (text) form.set(name, text);
      const options = { ...sizes, model: model?.name, voice };
      const encoded = JSON.parse(await (await service.post("encode", form, options, task)).blob.text());
      return { ...encoded, packets: encoded.packets.map(packetOf) };
    },
  };
}

/**
 * @param {Service} service
 * @param {Capabilities} capabilities
 * @returns {Decoder}
 */
function decoderOf(service, capabilities) {
  /**
   * A stream names its model, unless that is someone's own.
   * @param {Choices} choices
   */
  const ownModel = (choices) => {
    const { model } = offered(capabilities, choices);
    return model?.id === OWN_MODEL_ID ? model.name : undefined;
  };
  return {
    async messages(inputs, choices, task) {
      const form = new FormData();
      for (const input of inputs) form.append("file", blobOf([input]));
      const { blob } = await service.post("messages", form, { model: ownModel(choices) }, task);
      /** @type {{messages: {id: number | null, packets: string[]}[], faults: string[]}} */
      const { messages, faults } = JSON.parse(await blob.text());
      return { messages: messages.map(({ id, packets }) => ({ id, packets: packets.map(packetOf) })), faults };
    },
    async inspect(inputs, choices, task) {
      const { headers, blob } = await service.post("inspect", blobOf(inputs), { model: ownModel(choices) }, task);
      /** @type {Inspection & {ipa: string[]}} */
      const found = JSON.parse(await blob.text());
      const { packets: _, ...bits } = found.bits;
      const phonemes = found.phonemes.map((phoneme, index) => ({ ...phoneme, ipa: found.ipa[index] }));
      return { ...found, phonemes, bits, packetBytes: Number(headers.get("Vocoder-Packet-Bytes")) || null };
    },
    async decode(inputs, choices, task) {
      const inspection = await this.inspect(inputs, choices, task);
      const options = { model: ownModel(choices), voice: offered(capabilities, choices).voice };
      return { inspection, speech: (await service.post("decode", blobOf(inputs), options, task)).blob };
    },
    async say(text, speed, choices, task) {
      const { model, voice } = offered(capabilities, choices);
      const body = new Blob([JSON.stringify({ text, speed, model: model?.name, voice })], { type: "application/json" });
      return (await service.post("say", body, {}, task)).blob;
    },
  };
}

/**
 * @param {() => string} readKey
 * @param {Task} task
 * @returns {Promise<Backend>}
 */
export async function connect(readKey, { signal }) {
  const home = new Service(new URL(".", location.href), readKey);
  const own = await home.describe(signal);
  /** @type {string[]} */
  const notices = [];
  /** @param {"encoder" | "decoder"} role */
  const find = async (role) => {
    const url = own[`${role}_url`];
    if (own.roles.includes(role)) return { service: home, capabilities: own };
    if (!url) {
      notices.push(
        role === "encoder"
          ? t("This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.")
          : t("This service has no decoder. Set its VOCODER_DECODER_URL to the address of one."),
      );
      return null;
    }
    const service = new Service(new URL(url.replace(/\/*$/, "/"), location.href), readKey);
    const capabilities = await service.describe(signal).catch((problem) => {
      notices.push(problem.message);
      return own; // The best guess, so that the page works once the other service is up.
    });
    return { service, capabilities };
  };
  const [encoder, decoder] = await Promise.all([find("encoder"), find("decoder")]);
  const { links, models } = encoder?.capabilities ?? own;
  return {
    encoder: encoder && encoderOf(encoder.service, encoder.capabilities),
    decoder: decoder && decoderOf(decoder.service, decoder.capabilities),
    links,
    models: models.map(({ name }) => name),
    voices: (decoder?.capabilities ?? own).voices,
    needsKey: [encoder, decoder].some((found) => found?.capabilities.needs_key),
    notices,
    privacy: [
      t("Recordings and packets are sent to the service, which does not store them."),
      " ",
      element("a", { href: "docs" }, t("API reference")),
    ],
  };
}
