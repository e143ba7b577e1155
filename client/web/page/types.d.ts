// What the page keeps, and what it asks of a back end: services.js is one, and the static site has another.

export interface Task {
  signal: AbortSignal;
  /** Show what is being done. */
  report(text: string): void;
}

export interface Link {
  size: number;
  text: boolean;
}

/** What the sender has chosen. It has a `link` or a `bitrate`. */
export interface Choices {
  link?: string;
  bitrate?: number;
  sender?: string;
  /** The address that makes each packet a link. */
  site?: string;
  model?: string;
  voice?: string;
}

export interface EncodeOptions extends Choices {
  fec: number;
  transcript?: string;
  caption?: string;
}

export type Stretch = readonly [startS: number, endS: number];

export interface Encoded {
  packets: Uint8Array[];
  confidence: number;
  doubts: Stretch[];
  warnings: { category: string; detail: string }[];
}

/** A stranger wrote these texts. */
export interface Note {
  sender: string | null;
  caption: string | null;
  caption_source: "sender" | "recogniser" | null;
  confidence: number | null;
  doubts: Stretch[];
}

export interface Inspection extends Note {
  seconds: number;
  /** Of the distinct speech packets in binary form. */
  packetBytes: number | null;
  phonemes: { ipa: string; start: number; end: number }[];
  pitch: { time: number; hz: number }[];
  /** By field of the payloads. */
  bits: Record<string, number>;
  complete: boolean;
  missing: string[];
}

export interface Decoded {
  inspection: Inspection;
  /** A WAV file. */
  speech: Blob;
}

export interface Sorted {
  /** The id has 16 bits, and a live stream has none. */
  messages: { id: number | null; packets: Uint8Array[] }[];
  /** The error codes of what was no valid packet. */
  faults: string[];
}

export interface Encoder {
  encode(recording: File, options: EncodeOptions, task: Task): Promise<Encoded>;
  /** Called when a recording begins, so that what encoding needs is there when it ends. */
  prepare?(): void;
}

export interface Decoder {
  messages(inputs: Uint8Array[], choices: Choices, task: Task): Promise<Sorted>;
  inspect(inputs: Uint8Array[], choices: Choices, task: Task): Promise<Inspection>;
  decode(inputs: Uint8Array[], choices: Choices, task: Task): Promise<Decoded>;
  say?(text: string, speed: number, choices: Choices, task: Task): Promise<Blob>;
}

export type Connect = (readKey: () => string, task: Task) => Promise<Backend>;

export interface Backend {
  encoder: Encoder | null;
  decoder: Decoder | null;
  links: Record<string, Link>;
  /** The default first. */
  models: string[];
  voices: string[];
  needsKey: boolean;
  notices: string[];
  /** Where recordings go. */
  privacy: (string | Node)[];
  /** The address to which links lead, unless the user gives another. */
  site?: string;
  /** Hand over what another app has shared with this one, and forget it once `keep` has given true. */
  takeShared?(keep: (files: File[]) => Promise<boolean>): Promise<void>;
}

// Page storage 2. What a release has stored must open in every later one.

/** What a card shows of its packets without decoding them again. */
export interface Summary extends Note, Pick<Inspection, "seconds" | "complete" | "missing"> {
  /** How much speech there is in each of some equal stretches, from 0 to 1. */
  shape: number[];
}

interface Kept {
  id: string;
  /** When it was recorded or first came, in milliseconds since 1970. */
  time: number;
  /** When the user deleted it. That can be undone for a while. */
  deleted?: number;
  /** The user stopped the work on it. */
  cancelled?: boolean;
}

/** Text or files as they were given, until their packets are in messages. */
export interface Pasted extends Kept {
  kind: "pasted";
  inputs: Uint8Array[];
  /** The error code of packets in it that cannot be read now, but may be later. */
  fault?: string;
}

export interface Received extends Kept {
  kind: "received";
  /** The id in its packets. */
  number: number | null;
  /** As lines of text. */
  packets: string[];
  summary?: Summary;
}

/** A recording, whose bytes are kept apart under `id`. */
export interface Sound {
  id: string;
  type: string;
  /** Of the file that it came from. The microphone's has none. */
  name?: string;
}

/** Why a recording ended before its speaker ended it. */
export type Cut = "limit" | "microphone" | "closed";

export interface Packed extends Omit<Encoded, "packets"> {
  /** As lines of text, with all the repair packets that can be asked for. */
  packets: string[];
  /** Whether the encoder gave them as text. */
  isText: boolean;
}

export interface Sent extends Kept {
  kind: "sent";
  sound: Sound;
  /** What `sound` was before each passage that was said again. */
  earlier: Sound[];
  isRecording?: boolean;
  cut?: Cut;
  choices: Choices;
  /** What the sender typed. */
  words: string;
  packed?: Packed;
  summary?: Summary;
  /** The packets that have been copied, shared or saved. */
  gone: string[];
  /** How many times repair packets have been asked for. */
  repairs: number;
}

export type Message = Pasted | Received | Sent;
