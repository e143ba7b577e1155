// What a file is, by its opening and its name.

import { t } from "./i18n.js";
import { Problem } from "./problems.js";
import { latin1 } from "./text.js";

const OPENING_BYTES = 4096;
const RECORDING = /^(RIFF....WAVE|OggS|fLaC|ID3|#!AMR|caff|FORM....AIF|....ftyp(?!hei|mif1|avif))/s;
const TELEPHONE_FILE = /\.(ul|al|ulaw|alaw|gsm|g722)$/i;

/** @param {Blob} blob */
const textOf = async (blob) => latin1(new Uint8Array(await blob.arrayBuffer()));

/**
 * @param {File} file
 * @returns {Promise<"packets" | "recording" | null>}
 */
export async function kindOf(file) {
  const opening = await textOf(file.slice(0, OPENING_BYTES));
  if (RECORDING.test(opening) || TELEPHONE_FILE.test(file.name)) return "recording";
  if (/^(\x89PNG|%PDF-|\xff\xd8\xff)/.test(opening)) return null;
  if (/^(\xff\xfe|\xfe\xff|[\x80-\xbf])|^[\s -~\x80-\xff]*%[A-Za-z0-9+/]{8}/.test(opening)) return "packets";
  if (/\.(pv|txt|sbd|eml)$/i.test(file.name) || file.type.startsWith("text/")) return "packets";
  return /^(image|application)\/(?!octet-stream|ogg)/.test(file.type) || !file.size ? null : "recording";
}

/**
 * Return why this browser could not read a file as sound.
 * @param {File} file
 */
export async function whyUnreadable(file) {
  // An MP4 file's index, which names its codec, is at one end or the other.
  const ends = await textOf(new Blob([file.slice(0, OPENING_BYTES), file.slice(-(1 << 18))]));
  const formats = {
    AMR: /^#!AMR|^....ftyp.*(samr|sawb)/s.test(ends),
    CAF: /^caff/.test(ends),
    "Apple Lossless": /^....ftyp.*alac/s.test(ends),
    AIFF: /^FORM....AIF/s.test(ends),
    [file.name.replace(/.*\./, ".")]: TELEPHONE_FILE.test(file.name) || /\.wma$/i.test(file.name),
  };
  const format = Object.keys(formats).find((name) => formats[name]);
  if (!format) return new Problem("", { code: "invalid_audio" });
  return new Problem(
    t("This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.", { format }),
  );
}
