// The encoder's options, checked.

import { VocoderError } from "./errors.ts";
import { LINKS, type LinkName } from "./links.ts";

const [LOWEST_BITRATE, HIGHEST_BITRATE] = [100, 600];
const MAX_FEC_PERCENT = 200;
const SMALLEST_PACKET = 32;
const MOST_CHARACTERS = { transcript: 100_000, caption: 100_000, sender: 16 };

export interface EncodeOptions {
  /** A ceiling from 100 to 600 bit/s, headers included. 300 by default. */
  bitrate?: number;
  /** In place of `bitrate`: the best speech that fits so many bytes. */
  maxBytes?: number;
  /** Split into packets that decode alone: of so many bytes, or characters with the line's end. */
  packetSize?: number;
  /** In place of `packetSize`: a link's size and form. Without `bitrate`, its packets are filled. */
  link?: LinkName;
  /** So many percent of repair packets, up to 200. */
  fec?: number;
  /** Write each packet as a printable line. */
  text?: boolean;
  /** Write each packet as a web link to the static site at this address. */
  site?: string;
  /** What was said. Its English words and digits guide the search, and it goes as the caption if it fits. */
  transcript?: string;
  /** Text that must go with the speech, or false for none. */
  caption?: string | false;
  /** A name of up to 16 characters. */
  sender?: string;
}

const NAMES = ["bitrate", "maxBytes", "packetSize", "link", "fec", "text", "site", "transcript", "caption", "sender"];

export function checkNumber(name: string, value: unknown, low: number, high: number, whole = false): void {
  if (value === undefined) return;
  if (typeof value === "number" && value >= low && value <= high && (!whole || Number.isInteger(value))) return;
  const range = `${whole ? "a whole number" : "a number"} from ${low} ${high === Infinity ? "up" : `to ${high}`}`;
  throw new VocoderError("invalid_option", `\`${name}\` must be ${range}, not ${String(value).slice(0, 40)}.`);
}

export function checkOptions(options: EncodeOptions): void {
  const { bitrate, maxBytes, packetSize, link, fec, text, site } = options;
  const refuse = (message: string) => {
    throw new VocoderError("invalid_option", message);
  };
  for (const name of Object.keys(options)) {
    if (!NAMES.includes(name)) refuse(`There is no option \`${name}\`. Choose from ${NAMES.join(", ")}.`);
  }
  checkNumber("bitrate", bitrate, LOWEST_BITRATE, HIGHEST_BITRATE);
  checkNumber("maxBytes", maxBytes, 1, Infinity, true);
  checkNumber("packetSize", packetSize, SMALLEST_PACKET, Infinity, true);
  checkNumber("fec", fec, 0, MAX_FEC_PERCENT);
  if (link !== undefined && !Object.hasOwn(LINKS, link)) {
    refuse(`There is no link "${link}". Choose from ${Object.keys(LINKS).join(", ")}, or give \`packetSize\`.`);
  }
  if (text !== undefined && typeof text !== "boolean") refuse("`text` must be true or false.");
  if (site !== undefined && !(typeof site === "string" && /^https?:\/\/[\w+/.?&=%,;:@$!-]+$/.test(site))) {
    refuse("`site` must begin with https://, and have no space, # or ~. Escape them, as %7E.");
  }
  for (const name of ["transcript", "caption", "sender"] as const) {
    const value = (name === "caption" && options[name] === false ? "" : options[name]) ?? "";
    if (typeof value !== "string" || value.includes("\0")) refuse(`\`${name}\` must be text with no zero in it.`);
    const most = MOST_CHARACTERS[name];
    if ([...String(value).slice(0, 2 * most + 1)].length > most) {
      throw new VocoderError("limit_exceeded", `\`${name}\` has over ${most} characters. Shorten it.`);
    }
  }
  if (bitrate && maxBytes) refuse("`bitrate` and `maxBytes` both set the rate. Give one of them.");
  if (link && packetSize) refuse("`link` and `packetSize` both set the packets' size. Give one of them.");
}
