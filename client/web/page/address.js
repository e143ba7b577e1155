// Packets as web links to the site. vocoder/packet/web_link.py has the same rules, and their reasons.

const MARK = "#%25";

/**
 * Return an address as it begins each link, in characters that every link counts as one. Null if it is no web address.
 * @param {string} typed
 */
export function siteAddress(typed) {
  const [text] = typed.trim().split("#");
  // An anchor parses as `new URL` does, but gives no host in place of an error.
  const { protocol, username, password, host, pathname, search } = Object.assign(document.createElement("a"), {
    href: /^\w+:\/\//.test(text) ? text : `https://${text}`,
  });
  if (/\s/.test(text) || !/^https?:$/.test(protocol) || username || password || !/^[\w.-]+(:\d+)?$/.test(host))
    return null;
  const escaped = (/** @type {string} */ character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return `${protocol}//${host}${(pathname + search).replace(/[^\w./?&=%+,;:@$!-]/g, escaped)}`;
}

/**
 * @param {string} address From `siteAddress`.
 * @param {string} line A packet's text form, which begins with %.
 */
export function asLink(address, line) {
  return address + MARK + line.trim().slice(1).replace(/[+/]$/, encodeURIComponent);
}

/**
 * Return the bytes of a packet whose link fits a message of so many characters, with the line's end.
 * The encoder refuses under 22.
 * @param {string} address
 * @param {number} characters
 */
export function linkRoom(address, characters) {
  const digits = characters - 1 - (address + MARK).length;
  return Math.max(0, Math.floor((digits * 3) / 4) - Number(digits % 4 < 2));
}
