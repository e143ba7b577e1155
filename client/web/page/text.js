// Packets as bytes and as lines of text. The page keeps them as lines.

/** @param {Uint8Array} bytes */
export const latin1 = (bytes) => Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");

/** @param {string} text */
export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** @param {Uint8Array[]} pieces */
export const blobOf = (pieces) => new Blob(pieces.map((piece) => Uint8Array.from(piece)));

/** @param {Uint8Array} packet The first byte of a binary one has its top bit set. */
export const isText = (packet) => packet[0] < 0x80;

/** @param {Uint8Array} packet */
export function lineOf(packet) {
  return isText(packet) ? latin1(packet).trim() : `%${btoa(latin1(packet)).replace(/=+$/, "")}`;
}

/** @param {string} line A packet's text form, or a link that ends in it. */
export const bytesOf = (line) => fromBase64(decodeURIComponent(line.split("#")[1] ?? encodeURI(line)).slice(1));

/** @param {string[]} lines */
export const inputOf = (lines) => new TextEncoder().encode(`${lines.join("\n")}\n`);

/** @param {string} line */
export const isRepair = (line) => bytesOf(line)[0] >> 4 === 0b1001;
