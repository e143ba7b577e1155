// What comes in: pastes, files, links, and what release 1.1 stored. Each is stored before anything reads it.

import { byId, number, onSubmit } from "./dom.js";
import { kindOf } from "./files.js";
import { t } from "./i18n.js";
import { tell } from "./notices.js";
import { keepSound, newMessage } from "./outgoing.js";
import { worded } from "./problems.js";
import { recall, remember } from "./storage.js";
import * as store from "./store.js";
import { fromBase64, inputOf } from "./text.js";

const MOST_PACKET_BYTES = 1 << 20; // of one paste or file: hours of speech
const MOST_RECORDING_BYTES = 100e6; // a browser decodes all of a file in memory
const [form, box] = [byId("paste-form"), byId("pasted", HTMLTextAreaElement)];

/**
 * Store inputs, and say whether they will outlive a reload.
 * @param {Uint8Array[]} inputs
 */
async function keepInputs(inputs) {
  const id = store.newId();
  await store.add({ id, kind: "pasted", time: Date.now(), inputs });
  return store.isKept(id);
}

/**
 * Text that can hold no packet may be anything that was on the clipboard, so it is neither stored nor sent anywhere.
 * @param {string} text
 */
function takeText(text) {
  const [input, mayHoldPackets] = [inputOf([text]), /%|&#|&percnt;|\\u0025|^content-transfer-encoding:/im.test(text)];
  if (!mayHoldPackets) tell(worded("not_a_bitstream"));
  else if (input.length > MOST_PACKET_BYTES) tell(t("That is too much to read at once. Give it in smaller parts."));
  else {
    tell();
    keepInputs([input]);
    return true;
  }
  return false;
}

/**
 * Make a message of each recording, and read the other files together. Say whether all of use will outlive a reload.
 * @param {File[]} files
 */
export async function takeFiles(files) {
  /** @type {[Uint8Array[], string[], boolean[]]} */
  const [inputs, refusals, kept] = [[], [], []];
  for (const file of files) {
    const { name, size } = file;
    try {
      const kind = await kindOf(file);
      const most = kind === "recording" ? MOST_RECORDING_BYTES : MOST_PACKET_BYTES;
      if (!kind) refusals.push(t("{name} is neither a recording nor packets.", { name }));
      else if (size > most)
        refusals.push(t("{name} is over {most} MB. Use a smaller file.", { name, most: number(most / 1e6) }));
      else if (kind === "packets") inputs.push(new Uint8Array(await file.arrayBuffer()));
      else {
        const message = newMessage(await keepSound(file, name));
        await store.add(message);
        kept.push(store.isKept(message.id));
      }
    } catch {
      refusals.push(t("{name} cannot be read. Choose a file, not a folder, that has not moved or changed.", { name }));
    }
  }
  tell(refusals.join(" "));
  if (inputs.length) kept.push(await keepInputs(inputs));
  return !kept.includes(false);
}

/** The receiver undoes the address's escapes. The packets leave the address once they are safe, to play only once. */
async function takeLink() {
  const { hash } = location;
  if (!hash.includes("%") || !(await keepInputs([inputOf([hash.slice(1)])]))) return;
  if (location.hash === hash) history.replaceState(null, "", location.pathname + location.search);
}

/** Page storage 1 holds what had been pasted of an unfinished message: each input in base64, with spaces between. */
async function migrate() {
  const stored = recall("packets");
  if (stored && (await keepInputs(stored.split(" ").map(fromBase64)))) remember("packets", "");
}

/** Where the clipboard gives no packets, the user can paste or type into a box. */
async function pasteClipboard() {
  const text = await navigator.clipboard?.readText?.().catch(() => undefined);
  if (text === undefined) tell(t("The browser did not give the clipboard. Paste into the box instead."));
  else if (!text.trim()) tell(t("The clipboard holds no text. Copy a packet first: it is a line that starts with %."));
  else if (takeText(text)) return;
  form.hidden = false;
  if (text === undefined) box.focus();
}

function takeBox() {
  if (box.value.trim() && !takeText(box.value)) return;
  [box.value, form.hidden] = ["", true];
  remember("typed", "");
  byId("paste").focus();
}

function takePastes() {
  byId("paste").addEventListener("click", ({ detail }) => detail > 1 || pasteClipboard());
  onSubmit("paste-form", takeBox);
  box.value = recall("typed");
  form.hidden = !box.value;
  box.addEventListener("input", (event) => {
    remember("typed", box.value);
    if (event instanceof InputEvent && event.inputType === "insertFromPaste") takeBox();
  });
  document.addEventListener("paste", ({ target, clipboardData }) => {
    const isField = target instanceof Element && target.matches("textarea, input:not([type=checkbox], [type=range])");
    const text = clipboardData?.getData("text");
    if (isField && (text || target !== box)) return;
    if (text) takeText(text);
    else takeFiles([...(clipboardData?.files ?? [])]);
  });
}

/** A drop counts anywhere: one that is not taken makes the browser leave the page. */
function takeDrops() {
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      const { dataTransfer, target } = event;
      const hasFiles = dataTransfer?.types.includes("Files");
      if (!dataTransfer || (!hasFiles && target instanceof Element && target.matches("textarea, input"))) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop" && hasFiles) takeFiles([...dataTransfer.files]);
      else if (type === "drop") takeText(dataTransfer.getData("text"));
    });
  }
}

/** None of this needs the back end, so it works while that starts. */
export function setUpIntake() {
  const picker = byId("files", HTMLInputElement);
  byId("open").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    takeFiles([...(picker.files ?? [])]);
    picker.value = ""; // so that the same file can be chosen again
  });
  takePastes();
  takeDrops();
  migrate();
  takeLink();
  addEventListener("hashchange", takeLink);
}
