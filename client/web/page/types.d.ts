// What the page asks of a back end. services.js gives it from the services, and the static site from the device.

export interface Task {
  signal: AbortSignal;
  /** Show what is being done. */
  report(text: string): void;
}

export interface Link {
  size: number;
  text: boolean;
}

export interface Choices {
  link?: string;
  bitrate?: number;
  fec?: number;
  transcript?: string;
  model?: string;
  voice?: string;
}

export type Doubt = readonly [startS: number, endS: number];

export interface Encoded {
  packets: Uint8Array[];
  confidence: number;
  doubts: Doubt[];
  warnings: { category: string; detail: string }[];
}

export interface Inspection {
  seconds: number;
  packets: number;
  /** Of the distinct speech packets in binary form. Null if damage hides it. */
  packetBytes: number | null;
  phonemes: { ipa: string; start: number; end: number }[];
  pitch: { time: number; hz: number }[];
  /** By field of the payloads. */
  bits: Record<string, number>;
  complete: boolean;
  missing: string[];
  /** The note, where the back end reads one. */
  sender?: string | null;
  caption?: string | null;
  caption_source?: "sender" | "recogniser" | null;
  confidence?: number | null;
  doubts?: Doubt[];
}

export interface Decoded {
  inspection: Inspection;
  /** A WAV file. */
  speech: Blob;
}

export interface Encoder {
  takesTranscript: boolean;
  encode(recording: File, choices: Choices, task: Task): Promise<Encoded>;
  /** Called when a recording begins, so that what encoding needs is there when it ends. */
  prepare?(): void;
}

export interface Decoder {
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
  /** What another app has shared with this one. */
  shared: File[];
}
