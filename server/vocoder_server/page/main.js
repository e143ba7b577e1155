// Joins the controls to the work.

import { convert } from "./codec.js";
import { attach, byId, number, pauseAll } from "./dom.js";
import { Job } from "./job.js";
import { record } from "./microphone.js";
import { chosenFor, setUpOptions } from "./options.js";
import { hideResult, showResult } from "./result.js";
import { discover } from "./service.js";

const SETTLE_MS = 250; // Each press of an arrow key on the slider is a change.

const job = new Job(byId("progress"), askForKey);
const sayJob = new Job(byId("say-progress"), (error) => {
  byId("said-row").hidden = true;
  askForKey(error);
});

let services;
let files = [];
let stopRecording = null;

function lacksKey({ status }) {
  return status === 401;
}

function askForKey(error) {
  if (!lacksKey(error)) return;
  byId("key-form").hidden = false;
  byId("key").focus();
  byId("key").select();
}

function open(chosen) {
  if (!chosen.length) return;
  files = [...chosen];
  stopRecording?.abort();
  job.run("Working…", async (signal) => {
    const result = await convert(services, files, signal).catch((error) => {
      if (!signal.aborted) hideResult(); // It belongs to another file or to other options.
      throw error;
    });
    signal.throwIfAborted();
    const first = byId("result").hidden;
    showResult(result);
    if (first) byId("result-title").scrollIntoView({ block: "nearest" });
    const bytes = `${number(result.bitstream.size)} bytes`;
    const missing = result.inspection?.complete === false ? ", with parts missing" : "";
    return result.recording ? `Encoded ${result.name} in ${bytes}.` : `Decoded ${bytes}${missing}.`;
  });
}

function showRecording(recording) {
  byId("record").textContent = recording ? "Stop" : "Record";
  byId("record").classList.toggle("recording", recording);
  byId("drop-hint").hidden = recording;
  byId("level-row").hidden = !recording;
}

function toggleRecording() {
  if (stopRecording) return stopRecording.abort();
  pauseAll();
  stopRecording = new AbortController();
  job.run("Recording. Speak, and then press Stop.", async (signal) => {
    let file;
    try {
      file = await record(stopRecording.signal, (seconds, decibels) => {
        showRecording(true);
        byId("elapsed").textContent = `${number(seconds, 1)} s`;
        byId("level").value = decibels;
      });
    } finally {
      stopRecording = null;
      showRecording(false);
    }
    signal.throwIfAborted();
    open([file]);
  });
}

function say() {
  sayJob.run("Speaking…", async (signal) => {
    const { model, voice } = chosenFor(services.decoder);
    const request = { text: byId("text").value, speed: Number(byId("speed").value), model: model?.name, voice };
    const body = new Blob([JSON.stringify(request)], { type: "application/json" });
    const { blob: speech } = await services.decoder.post("say", body, {}, signal);
    attach(byId("said"), speech);
    attach(byId("save-said"), speech, "said.wav");
    byId("said-row").hidden = false;
    byId("said").play().catch(() => {}); // Where a browser forbids this, the player's own button works.
  });
}

function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/** A drop anywhere counts: a near miss would otherwise make the browser leave the page. */
function takeDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") open(event.dataTransfer.files);
    });
  }
}

async function start() {
  services = await discover(() => byId("key").value.trim());
  byId("service-notice").textContent = services.notices.join(" ");
  byId("key-form").hidden = !services.needsKey;
  byId("say").hidden = byId("paste").hidden = !services.decoder;
  byId("record").disabled = !services.encoder;
  byId("choose").disabled = false;

  let settling;
  setUpOptions(services, () => {
    clearTimeout(settling);
    settling = setTimeout(() => stopRecording || open(files), SETTLE_MS);
  });
  takeDrops();
  byId("record").addEventListener("click", toggleRecording);
  byId("choose").addEventListener("click", () => byId("files").click());
  byId("files").addEventListener("change", ({ target }) => {
    open(target.files);
    target.value = ""; // so that the same file can be chosen again
  });
  byId("said").addEventListener("play", ({ target }) => pauseAll(target));
  onSubmit("paste-form", () => open([new File([byId("pasted").value], "message.txt")]));
  onSubmit("say-form", say);
  onSubmit("key-form", () => {
    byId("key-hint").textContent = "This key is sent with each request. The page forgets it when you leave.";
    for (const waiting of [job, sayJob]) waiting.retry(lacksKey);
  });
}

job.run("Connecting…", start);
