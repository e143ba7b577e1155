// The packets to send, each with its own way to leave: copied, shared or saved.

import { attach, byId, counted, element } from "./dom.js";
import { blobOf, isText, lineOf, linkTo } from "./text.js";

const COPIED_MS = 2000;
const list = byId("packets");
const saveAll = byId("save-all", HTMLAnchorElement);

/**
 * @param {HTMLElement} button
 * @param {string} text
 */
function copyOnClick(button, text) {
  button.dataset.label ??= button.textContent ?? "";
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Only a page on HTTPS or localhost is given the clipboard.
      return void prompt("Copy this:", text);
    }
    button.textContent = "Copied";
    button.classList.add("copied");
    setTimeout(() => button.replaceChildren(button.dataset.label ?? ""), COPIED_MS);
  };
}

/**
 * @param {Uint8Array} packet
 * @param {string} title
 * @param {string} filename
 * @param {boolean} mayGrow Whether its text form, a third longer, can be sent too.
 */
function packetRow(packet, title, filename, mayGrow) {
  const [line, file] = [lineOf(packet), new File([blobOf([packet])], filename)];
  const asText = isText(packet) || mayGrow;
  const named = (/** @type {string} */ action) => ({ textContent: action, ariaLabel: `${action} ${title}` });
  const size = isText(packet) ? counted(line.length, "character") : counted(packet.length, "byte");
  const heading = element("p", {}, element("strong", {}, title), element("span", { className: "hint" }, size));
  const actions = element("div", { className: "row unwrapped" }, heading);
  if (asText) {
    copyOnClick(
      actions.appendChild(element("button", { type: "button", className: "primary", ...named("Copy") })),
      line,
    );
  } else {
    attach(actions.appendChild(element("a", { className: "button primary", ...named("Save") })), file, filename);
  }
  const shared = asText ? { text: line } : { files: [file] };
  if (navigator.canShare?.(shared)) {
    // It is refused when the user closes the sheet.
    const onclick = () => navigator.share(shared).catch(() => {});
    actions.append(element("button", { type: "button", onclick, ...named("Share") }));
  }
  return element("li", {}, actions, ...(asText ? [element("code", {}, line)] : []));
}

/** Take away every way to send the packets that are shown. */
export function clearPackets() {
  for (const link of [saveAll, ...list.querySelectorAll("a")]) attach(link, null);
  list.replaceChildren();
}

/**
 * @param {Uint8Array[]} packets
 * @param {string} stem Of the files' names.
 * @param {boolean} mayGrow Whether no link limits their size.
 */
export function showPackets(packets, stem, mayGrow) {
  clearPackets();
  const suffix = isText(packets[0]) ? "txt" : "pv";
  for (const [index, packet] of packets.entries()) {
    const filename = `${stem}-${index + 1}-of-${packets.length}.${suffix}`;
    list.append(packetRow(packet, `Packet ${index + 1} of ${packets.length}`, filename, mayGrow));
  }
  byId("copy-all").hidden = packets.length < 2 || !(mayGrow || isText(packets[0]));
  copyOnClick(byId("copy-all"), packets.map(lineOf).join("\n"));
  copyOnClick(byId("copy-link"), linkTo(packets));
  attach(saveAll, blobOf(packets), `${stem}.${suffix}`);
}
