// The packets of a message to send, each with its own way to leave, and which of them have gone.

import { button, byId, download, element } from "./dom.js";
import { t } from "./i18n.js";
import { announce, flash, tell } from "./notices.js";
import { groupsOf, linesToSend, markGone, revise } from "./outgoing.js";
import { addressForLinks, askFor, carriesText } from "./settings.js";
import { remember } from "./storage.js";
import * as store from "./store.js";
import { blobOf, bytesOf, inputOf } from "./text.js";

/** @import { Message, Sent } from "./types.d.ts" */

/** @param {Message} message */
export function stemOf({ time }) {
  const local = new Date(time - 60e3 * new Date(time).getTimezoneOffset());
  return `message-${local.toISOString().slice(0, 19).replace("T", "-").replaceAll(":", "")}`;
}

/**
 * Where the browser keeps the clipboard to itself, as on plain HTTP, the user copies from a box.
 * @param {Sent} message
 * @param {string[]} lines
 */
async function copy(message, lines) {
  const text = lines.join("\n");
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const box = Object.assign(byId("to-copy", HTMLTextAreaElement), { value: text });
    box.oncopy = () => box.selectionEnd - box.selectionStart === text.length && markGone(message, lines);
    byId("copying", HTMLDialogElement).showModal();
    return box.select();
  }
  flash(t("Copied. Paste it where it is going."));
  markGone(message, lines);
}

/**
 * @param {Sent} message
 * @param {string[]} lines
 * @param {string} stem
 */
function save(message, lines, stem) {
  const isText = message.packed?.isText;
  download(blobOf(isText ? [inputOf(lines)] : lines.map(bytesOf)), `${stem}.${isText ? "txt" : "pv"}`);
  markGone(message, lines);
}

/**
 * @param {Sent} message
 * @param {string} line
 * @param {ShareData} data
 */
async function share(message, line, data) {
  try {
    await navigator.share(data);
    markGone(message, [line]);
  } catch (error) {
    // The user has closed the sheet, or it is open already.
    if (["AbortError", "InvalidStateError"].includes(/** @type {Error} */ (error).name)) return;
    tell(t("The browser refused to share it. Use the button beside Share."));
  }
}

/**
 * @param {Sent} message
 * @param {string} line
 * @param {string} title
 * @param {string} stem Of its file's name.
 */
function packetRow(message, line, title, stem) {
  const [asText, bytes, isGone] = [carriesText(message.choices), bytesOf(line), message.gone.includes(line)];
  const tick = element("input", { type: "checkbox", checked: isGone, ariaLabel: t("Sent: {title}", { title }) });
  tick.dataset.key = `gone ${title}`;
  tick.onchange = () => {
    if (tick.checked) markGone(message, [line]);
    else store.update(message, ({ gone }) => ({ gone: gone.filter((each) => each !== line) }));
  };
  const content = asText
    ? element("code", { oncopy: () => markGone(message, [line]) }, line)
    : element("span", { className: "hint" }, t("{count} byte|{count} bytes", { count: bytes.length }));
  content.onclick = () => content.classList.add("whole"); // for someone who must type it into a radio
  const className = isGone ? "" : "primary";
  const leave = asText
    ? button(t("Copy"), () => copy(message, [line]), { className, label: t("Copy: {title}", { title }) })
    : button(t("Save"), () => save(message, [line], stem), { className, label: t("Save: {title}", { title }) });
  const row = element("li", { className: isGone ? "gone" : "" }, element("label", {}, tick));
  row.append(element("p", {}, element("strong", {}, title), content), leave);

  // Chrome shares only files whose names and types it knows, though its canShare allows any. The bytes stay as they are.
  const data = asText ? { text: line } : { files: [new File([bytes], `${stem}.pv.txt`, { type: "text/plain" })] };
  if (navigator.canShare?.(data)) {
    row.append(button(t("Share: {title}", { title }), () => share(message, line, data), { icon: "share" }));
  }
  return row;
}

/** @param {Sent} message */
function packetLists(message) {
  const groups = groupsOf(message);
  const [speeches, repairs] = [groups.flatMap(({ speech }) => speech), groups.flatMap(({ repair }) => repair)];
  const [stem, count] = [stemOf(message), speeches.length];
  return groups.flatMap(({ speech, repair }) => {
    const rows = speech.map((line) => {
      const number = speeches.indexOf(line) + 1;
      return packetRow(
        message,
        line,
        t("Packet {number} of {count}", { number, count }),
        `${stem}-${number}-of-${count}`,
      );
    });
    for (const line of repair) {
      const number = repairs.indexOf(line) + 1;
      rows.push(packetRow(message, line, t("Repair packet {number}", { number }), `${stem}-repair-${number}`));
    }
    const sizes = { count: speech.length, all: rows.length };
    const enough = t("Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.", sizes);
    const list = element("ol", { className: "packets" }, ...rows);
    return repair.length ? [list, element("p", { className: "enough" }, enough)] : [list];
  });
}

/** @param {Sent} message */
export function linksChoice(message) {
  const tick = element("input", { type: "checkbox", checked: Boolean(message.choices.site) });
  tick.dataset.key = "links";
  tick.onchange = () => {
    const site = tick.checked ? addressForLinks() : undefined;
    remember("as-links", tick.checked ? "yes" : "");
    if (tick.checked && !site) askFor("site");
    else revise(message, { choices: { ...message.choices, site } });
    tick.checked = Boolean(message.choices.site);
  };
  return element("label", { className: "check" }, tick, t("Send as links, to someone who does not have this page"));
}

/** @param {Sent} message One that has its packets. */
export function sendingOf(message) {
  const lines = linesToSend(message);
  const addRepair = async () => {
    await store.update(message, () => ({ repairs: message.repairs + 1 }));
    announce(t("Repair packets were added to the list. They make up for packets that are lost on the way."));
  };
  const actions = [
    carriesText(message.choices) && lines.length > 1 && button(t("Copy all"), () => copy(message, lines)),
    button(t("Save as a file"), () => save(message, lines, stemOf(message))),
    groupsOf(message).some(({ hasMore }) => hasMore) && button(t("Add repair packets"), addRepair),
  ];
  return [...packetLists(message), element("div", { className: "row fill" }, ...actions.flatMap((each) => each || []))];
}
