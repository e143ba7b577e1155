// Packets as text, as files and in links.

/** @param {Uint8Array} bytes */
export const latin1 = (bytes) => Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");

/** @param {Uint8Array} bytes */
export const toBase64 = (bytes) => btoa(latin1(bytes));

/** @param {string} text */
export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** @param {Uint8Array[]} pieces */
export const blobOf = (pieces) => new Blob(pieces.map((piece) => Uint8Array.from(piece)));

/** @param {Uint8Array} packet */
export const isText = (packet) => packet[0] === "%".charCodeAt(0);

/**
 * Return a packet's text form, without a line end.
 * @param {Uint8Array} packet
 */
export function lineOf(packet) {
  return isText(packet) ? latin1(packet).trim() : `%${toBase64(packet).replace(/=+$/, "")}`;
}

/**
 * Return this page's address with the packets in its fragment, which a browser never sends to the host.
 * @param {Uint8Array[]} packets
 */
export function linkTo(packets) {
  return `${location.origin}${location.pathname}#${encodeURI(packets.map(lineOf).join("\n"))}`;
}

/**
 * Say whether a file holds packets or a recording, as far as its opening and its name tell.
 * @param {File} file
 * @returns {Promise<"packets" | "recording" | null>}
 */
export async function kindOf(file) {
  const opening = latin1(new Uint8Array(await file.slice(0, 4096).arrayBuffer()));
  if (/^(RIFF|OggS|fLaC|ID3|....ftyp)/s.test(opening) || /\.(ul|al|ulaw|alaw|gsm|g722)$/i.test(file.name)) {
    return "recording";
  }
  const hasPackets = /^(?!\x89PNG)[\x80-\xbf]|^[\s -~\x80-\xff]*%[A-Za-z0-9+/]{8}/.test(opening);
  if (hasPackets || /\.(pv|txt|sbd|eml)$/i.test(file.name)) return "packets";
  return /^(audio|video)\//.test(file.type) ? "recording" : null;
}
