// What inbox/views.py sends.

export interface Reply {
  id: string;
  time: string;
  typed: boolean;
  caption: string | null;
  seconds: number;
  warnings: string[];
  state: "queued" | "sending" | "delivered" | "sent" | "unconfirmed" | "failed";
  detail: string;
}

export interface Card {
  id: string;
  place: number;
  time: string;
  sender: string;
  name: string;
  file: string;
  has_sound: boolean;
  seconds: number;
  caption: string;
  is_cut: boolean;
  caption_source: string | null;
  wants_caption: boolean;
  confidence: number | null;
  doubts: [number, number][];
  missing: string[];
  is_fuller: boolean;
  handled: string | null;
  replies: Reply[];
}

export interface Listing {
  revision: string;
  radio: string;
  is_connected: boolean;
  makes_captions: boolean;
  unreadable_lines: number;
  total: number;
  open: number;
  newest: number;
  matching: number;
  newer: number;
  newer_before: number | null;
  cards: Card[];
}

export interface Draft {
  seconds: number;
  caption: string | null;
  doubts: [number, number][];
  warnings: string[];
}
