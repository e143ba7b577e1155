// Connects to the back end, and hands what comes in to the card that it is for.

import { attach, byId, onSubmit } from "./dom.js";
import { Job } from "./job.js";
import { ListenCard } from "./listen.js";
import { choices, setUpOptions } from "./options.js";
import { play } from "./players.js";
import { Problem } from "./problems.js";
import { SpeakCard } from "./speak.js";
import { kindOf } from "./text.js";

/** @import { Connect, Decoder, Task } from "./types.d.ts" */

const job = new Job("start-progress");
const picker = byId("files", HTMLInputElement);
/** @type {SpeakCard | null} */
let speak = null;
/** @type {ListenCard | null} */
let listen = null;
/** @type {File[][]} Each drop that came before there was a card to take it. */
const earlyDrops = [];

/**
 * @param {File[]} files
 * @param {"packets" | "recording"} expected What a file is taken for if its contents do not tell.
 */
function open(files, expected) {
  if (!files.length) return;
  job.run("Opening…", async () => {
    const kinds = await Promise.all(files.map(kindOf)).catch(() => {
      throw new Problem("That cannot be read. Choose a file, not a folder, that has not moved or changed.");
    });
    if (files.length > 1 && kinds.includes("recording")) {
      throw new Problem("Give one recording at a time. Only packets can be joined.");
    }
    if (speak && files.length === 1 && (!listen || (kinds[0] ?? expected) === "recording")) speak.open(files[0]);
    else listen?.add(files);
    return undefined;
  });
}

function takeChosenFiles() {
  for (const [id, expected] of /** @type {const} */ ([
    ["choose", "recording"],
    ["open", "packets"],
  ])) {
    byId(id).addEventListener("click", () => {
      picker.onchange = () => {
        open([...(picker.files ?? [])], expected);
        picker.value = ""; // so that the same file can be chosen again
      };
      picker.click();
    });
  }
}

/** A drop counts anywhere, and while the page starts: one that is not taken makes the browser leave the page. */
function takeDrops() {
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type !== "drop") return;
      if (speak || listen) open([...event.dataTransfer.files], "recording");
      else earlyDrops.push([...event.dataTransfer.files]);
    });
  }
}

/** The decoder undoes the URL's escapes, as it does a gateway's. */
function takeFragment() {
  if (location.hash.includes("%")) listen?.add([location.hash.slice(1)]);
}

/** @param {NonNullable<Decoder["say"]>} say */
function offerSay(say) {
  const [sayJob, player] = [new Job("say-progress"), byId("said", HTMLAudioElement)];
  byId("say").hidden = false;
  onSubmit("say-form", () =>
    sayJob.run("Speaking…", async (task) => {
      byId("said-row").hidden = true;
      const [text, speed] = [byId("text", HTMLInputElement).value, Number(byId("speed", HTMLSelectElement).value)];
      const speech = await say(text, speed, choices(), task);
      attach(player, speech);
      attach(byId("save-said", HTMLAnchorElement), speech, "said.wav");
      byId("said-row").hidden = false;
      play(player);
      return undefined;
    }),
  );
}

/**
 * @param {Connect} connect
 * @param {Task} task
 */
async function start(connect, task) {
  const backend = await connect(() => byId("key", HTMLInputElement).value.trim(), task);
  const { encoder, decoder } = backend;
  byId("service-notice").textContent = backend.notices.join(" ");
  byId("privacy").append(...backend.privacy);
  byId("key-form").hidden = !backend.needsKey;
  setUpOptions(backend, () => speak?.optionsChanged());
  speak = encoder && new SpeakCard(encoder, decoder);
  listen = decoder && new ListenCard(decoder);
  byId("choose", HTMLButtonElement).disabled = !speak;
  byId("open", HTMLButtonElement).disabled = byId("pasted", HTMLTextAreaElement).disabled = !listen;
  if (decoder?.say) offerSay(decoder.say);
  takeChosenFiles();
  takeFragment();
  addEventListener("hashchange", takeFragment);
  open(backend.shared, "packets");
  for (const files of earlyDrops.splice(0)) open(files, "recording");
  return undefined;
}

/** @param {Connect} connect */
export function run(connect) {
  onSubmit("key-form", () => {
    byId("key-hint").textContent = "This key is sent with each request. The page forgets it when you leave.";
  });
  takeDrops();
  job.run("Starting…", (task) => start(connect, task));
}
