// Failures and warnings, in words for someone who has only this page: the codec's own name options and commands.

import { number } from "./dom.js";
import { isTranslated, t } from "./i18n.js";

/** `code` is the codec's, where it gave one. `passing` says that trying again may help. */
export class Problem extends Error {
  /** @param {string} message */
  constructor(message, { code = "", status = 0, passing = false } = {}) {
    super(message);
    this.code = code;
    this.status = status;
    this.passing = passing;
  }
}

/** @param {unknown} error */
export function asProblem(error) {
  if (error instanceof Problem) return error;
  return new Problem(t("Something went wrong: {error}", { error: String(error) }), { passing: true });
}

/**
 * @param {unknown} error
 * @param {string[]} codes
 */
export function hasCode(error, ...codes) {
  return error instanceof Problem && codes.includes(error.code);
}

/**
 * Return the page's words for an error's code or a warning's category, or else the back end's own.
 * @param {string} code
 */
export function worded(code, detail = "") {
  /** @type {Record<string, string>} */
  const wording = {
    not_a_bitstream: t("There is no packet in that. A packet is a line that starts with %: copy the whole line."),
    damaged: t("A packet is damaged, and was left out. Copy it again, or ask for it to be sent again."),
    truncated: t("A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again."),
    missing_speech: t("These packets cannot be played alone. Paste more of the message."),
    wrong_model: t("That was made with another version of the codec. Ask the sender for the address of their page."),
    newer_format: t("That was made with a newer version of the codec. Ask the sender for the address of their page."),
    invalid_audio: t("That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here."),
    does_not_fit: t("This does not fit the packets. Send it another way, or with fewer words or a shorter name."),
    CaptionWarning: t("There is no room for the words in writing, so only the speech is sent."),
    NoSpeechWarning: t("No speech was heard, so only silence would arrive. Check the microphone, and speak nearer."),
    TranscriptWarning: t("Some of the words and the sound disagree. Listen before you send it."),
  };
  const own = detail.replaceAll("`", "");
  return wording[code] ?? (code && isTranslated() ? `${gist(code)}${own && ` (${own})`}` : own);
}

/**
 * For these the back end's own words say more, but only in English, so a translated page puts the gist before them.
 * @param {string} code
 */
function gist(code) {
  const busy = t("The service is busy. Try again in a moment.");
  /** @type {Record<string, string>} */
  const gists = {
    limit_exceeded: t("That is too long or too large. Use a shorter one."),
    invalid_text: t("That text cannot be spoken. Use English words."),
    invalid_voice: t("That voice cannot be used. Choose another in Settings."),
    no_memory: t("There is not enough memory. Close other apps."),
    busy,
    unavailable: busy,
    TruncatedAudioWarning: t("The recording is cut short. Listen to its end."),
    LowConfidenceWarning: t("Much of it may be misheard. Listen before you send it."),
  };
  return gists[code] ?? t("The codec reports a problem.");
}

/** @param {unknown} error */
export function explained(error) {
  const { code, message } = asProblem(error);
  return worded(code, message);
}

/**
 * Return the receiver's sentences about missing speech in the page's words.
 * @param {string[]} sentences
 */
export function wordedGaps(sentences) {
  const reworded = sentences.map((sentence) => {
    const [first, last] = (sentence.replace(/message \w{4}/i, "").match(/\d[\d.]*/g) ?? []).map(Number);
    if (sentence.startsWith("Packet ")) return t("Packet {first} is missing.", { first });
    if (sentence.startsWith("Packets ")) return t("Packets {first} to {last} are missing.", { first, last });
    if (sentence.startsWith("The end of")) return t("The end is missing, from packet {first}.", { first });
    if (sentence.startsWith("Live speech")) {
      return t("The speech from {start} to {end} s is missing.", { start: number(first, 1), end: number(last, 1) });
    }
    if (sentence.includes("joined late")) return t("The beginning is missing.");
    if (sentence.includes("end is missing")) return t("The end is missing.");
    return t("Part of it is damaged, or mixed with another message. Ask for it to be sent again.");
  });
  return [...new Set(reworded)];
}
