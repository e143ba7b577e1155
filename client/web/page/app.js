// Starts the page: first the list and all that takes input, which need only the device, and then the back end.

import { byId, onSubmit } from "./dom.js";
import { t, translatePage } from "./i18n.js";
import { setUpIntake, takeFiles } from "./intake.js";
import { setUpList, showAll, showArrivals, showProgress } from "./list.js";
import { showMeter } from "./meter.js";
import { tell } from "./notices.js";
import { revise } from "./outgoing.js";
import { pauseAll } from "./players.js";
import { explained } from "./problems.js";
import { isRecording, setUpRecorder } from "./recorder.js";
import { offerSay } from "./say.js";
import { BY_RATE, choices, setUpSettings } from "./settings.js";
import { recall, remember } from "./storage.js";
import * as store from "./store.js";
import { resume, startWork } from "./work.js";

/** @import { Connect } from "./types.d.ts" */

/** Someone who first came by a link sees no more than listening needs, until they ask to reply. */
function greetVisitor() {
  if (location.hash.includes("%") && !recall("link") && !store.all().length) remember("visitor", "yes");
  document.body.classList.toggle("visitor", Boolean(recall("visitor")));
}

function letVisitorSpeak() {
  remember("visitor", "");
  document.body.classList.remove("visitor");
  document.dispatchEvent(new Event("speaking"));
  byId("link").focus();
}

/**
 * A choice also applies to the last message, if that is the user's own and none of it has gone.
 * @param {string} [name] Of the setting. With none, another tab has changed something.
 */
function applyChoices(name) {
  if (!isRecording()) showMeter();
  if (!name) return showAll();
  const last = store.all().findLast(({ deleted }) => !deleted);
  if (last?.kind !== "sent" || last.gone.length) return;
  revise(last, { choices: name === "link" ? choices() : choices(last.choices.link ?? BY_RATE) });
}

/** @param {Connect} connect */
async function startBackend(connect) {
  const task = { signal: new AbortController().signal, report() {} };
  byId("reconnect").hidden = true;
  const backend = await connect(() => byId("key", HTMLInputElement).value.trim(), task).catch((error) => {
    byId("service-notice").textContent = explained(error);
    Object.assign(byId("reconnect"), { hidden: false, onclick: () => startBackend(connect) });
  });
  if (!backend) return;
  byId("service-notice").textContent = backend.notices.join(" ");
  byId("privacy").append(...backend.privacy);
  byId("key-form").hidden = !backend.needsKey;
  document.body.classList.toggle("listener", !backend.encoder);
  setUpSettings(backend, applyChoices);
  setUpRecorder();
  if (backend.decoder?.say) offerSay(backend.decoder.say);
  showAll();
  await resume();
  document.body.classList.add("ready");
  await backend.takeShared?.(takeFiles);
}

/** @param {Connect} connect */
export async function run(connect) {
  await Promise.all([translatePage(), store.refresh()]);
  greetVisitor();
  addEventListener("hashchange", greetVisitor);
  byId("reply").addEventListener("click", letVisitorSpeak);
  setUpList();
  startWork({ onProgress: showProgress, onArrivals: showArrivals });
  setUpIntake();

  byId("dismiss").addEventListener("click", () => tell());
  byId("open-settings").addEventListener("click", () => byId("settings", HTMLDialogElement).showModal());
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.querySelector(".close")?.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => pauseAll());
  }
  onSubmit("key-form", () => {
    byId("key-form").hidden = true;
    tell(t("This key is sent with each request. The page forgets it when you leave."));
    resume({ withNewKey: true });
  });
  addEventListener("beforeunload", (event) => {
    if (isRecording() || store.all().some(({ id, deleted }) => !deleted && !store.isKept(id))) event.preventDefault();
  });
  await startBackend(connect);
}
