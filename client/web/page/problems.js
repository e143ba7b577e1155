// Failures, in words for someone who has only this page: the codec's own messages name options and commands.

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

/** @type {Record<string, string>} */
const WORDING = {
  not_a_bitstream: "There is no packet in that. A packet is a line that starts with %: copy the whole line.",
  damaged: "That packet is damaged. Copy it again, or ask for it to be sent again.",
  truncated: "That packet is cut short. Copy the whole of it, or ask for it to be sent again.",
  missing_speech: "These packets cannot be played alone. Paste more of the message.",
  wrong_model: "That was made with a newer or a private version of the codec. Ask the sender to use this page.",
  newer_format: "That was made with a newer version of the codec. Ask the sender to use this page.",
  invalid_audio: "That file holds no sound that can be read. Choose a recording, such as a WAV or an MP3.",
  does_not_fit: "The speech does not fit. Choose a higher rate or larger packets, or leave out the repair packets.",
  CaptionWarning: "There is no room for the words in writing, so only the speech is sent. Choose a higher rate.",
  NoSpeechWarning: "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer to it.",
};

/**
 * Return the page's words for an error's code or a warning's category, or else the codec's own.
 * @param {string} code
 * @param {string} detail
 */
export function worded(code, detail) {
  return WORDING[code] ?? detail.replaceAll("`", "");
}

/**
 * Return the sentences about missing speech. Those that name packets by number or time are kept as they are.
 * @param {string[]} sentences
 */
export function wordedGaps(sentences) {
  const other = "Something else that came is damaged, or cannot be played here.";
  return [
    ...new Set(
      sentences.map((text) => (/^(Packets? \d|The end of|Live speech|The live stream)/.test(text) ? text : other)),
    ),
  ];
}

/**
 * @param {unknown} error
 * @param {string} code
 */
export function hasCode(error, code) {
  return error instanceof Problem && error.code === code;
}
