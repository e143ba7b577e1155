// The encoder and the decoder, which may be this page's own service or two others.

import { number } from "./dom.js";

/** A failure to show as it is. `code` is the service's, where it gave one. */
export class Problem extends Error {
  constructor(message, { code = "", status = 0, passing = false } = {}) {
    super(message);
    Object.assign(this, { code, status, passing });
  }
}

const PASSING_STATUSES = [408, 429, 502, 503, 504];

class Service {
  /** What `/v1/models` says. */
  offer = null;

  constructor(name, base, readKey) {
    Object.assign(this, { name, base, readKey });
  }

  async describe() {
    this.offer = await (await this.#fetch("v1/models", {})).json();
  }

  /** Post a blob, and return the answer as `{blob, warnings}`. Options that are empty are left out. */
  async post(route, body, options, signal) {
    // A browser whose upload is refused halfway may report only a broken connection.
    if (body.size > this.offer.limits.max_body_bytes) {
      const [size, most] = [body.size, this.offer.limits.max_body_bytes].map((bytes) => number(bytes));
      throw new Problem(`The file has ${size} bytes, and the ${this.name} takes at most ${most}. Use a smaller one.`);
    }
    const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value));
    const key = this.readKey();
    if (/[^\x20-\x7e]/.test(key)) throw new Problem("An API key is plain ASCII. Enter it again.", { status: 401 });
    const headers = key ? { Authorization: `Bearer ${key}` } : {};
    const response = await this.#fetch(`v1/${route}?${query}`, { method: "POST", body, headers, signal });
    const warnings = JSON.parse(`[${response.headers.get("Vocoder-Warning") ?? ""}]`);
    return { blob: await response.blob().catch(() => this.#unreachable()), warnings };
  }

  async #fetch(path, request) {
    const response = await fetch(new URL(path, this.base), request).catch(() => this.#unreachable());
    if (response.ok) return response;
    const { status } = response;
    const { code, detail } = await response.json().catch(() => ({}));
    let message = typeof detail === "string" ? detail : `The ${this.name} answered with status ${status}.`;
    if (status === 401) message = this.readKey() ? "The API key was refused. Enter it again." : "Enter the API key.";
    throw new Problem(message, { code, status, passing: PASSING_STATUSES.includes(status) });
  }

  #unreachable() {
    const foreign = this.base.origin !== location.origin;
    const origins = foreign ? `, and that its VOCODER_ORIGINS lists ${location.origin}` : "";
    throw new Problem(`The ${this.name} at ${this.base.origin} did not answer. Check that it is running${origins}.`, {
      passing: true,
    });
  }
}

/**
 * Return `{encoder, decoder, needsKey, notices}`. A role that nothing fills is null.
 * `notices` says which of them is absent or does not answer.
 */
export async function discover(readKey) {
  const home = new Service("service", new URL(".", location.href), readKey);
  await home.describe();
  const notices = [];
  const find = async (role) => {
    const url = home.offer[`${role}_url`];
    if (home.offer.roles.includes(role)) return home;
    if (!url) {
      notices.push(`This service has no ${role}. Set its VOCODER_${role.toUpperCase()}_URL to the address of one.`);
      return null;
    }
    const service = new Service(role, new URL(url.replace(/\/*$/, "/"), location.href), readKey);
    await service.describe().catch((problem) => {
      notices.push(problem.message);
      service.offer = home.offer; // The best guess, so that the page works once the other service is up.
    });
    return service;
  };
  const [encoder, decoder] = await Promise.all([find("encoder"), find("decoder")]);
  return { encoder, decoder, needsKey: [encoder, decoder].some((service) => service?.offer.needs_key), notices };
}
