// A seeded walk through the page, with a model of what must still be there after each step. tests/web/test_messenger.py
// runs it, and checks the messages that it ends with against Python. Puppeteer drives an unpatched Firefox.
//
// The one argument is the settings below, as JSON.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { type Settings, Visit } from "./visit.ts";

const settings: Settings & { seed: number; packets: string[] } = JSON.parse(process.argv[2]);
const LINKS = ["sms", "aprs", "inreach", "meshtastic-chat", "lorawan", "rate"];
const TAKE_CHUNKS = 4; // a second

let state = settings.seed;
function below(count: number): number {
  state = (state * 48271) % 0x7fffffff;
  return Math.floor((state / 0x7fffffff) * count);
}
const oneOf = <T>(items: readonly T[]) => items[below(items.length)];
const shuffled = <T>(items: readonly T[]) =>
  items
    .map((item) => ({ item, place: below(1e9) }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);

const visit = await Visit.begin(settings);
/** What the user has given the page, and not deleted. `takes` has the least bytes of each recording. */
const model = { takes: [] as number[], pasted: new Set<string>(), copied: new Set<string>() };
const unpasted = shuffled(settings.packets);

/** A take is known by its place among the recordings. */
async function checkStored(): Promise<void> {
  const { messages, sounds } = await visit.stored();
  const kept = messages.filter(({ deleted }) => !deleted);
  const sizes = [...new Set(kept.flatMap((message) => (message.kind === "sent" ? message.sound.id : [])))].map(
    (id) => sounds[id] ?? 0,
  );
  assert.equal(sizes.length, model.takes.length, "the number of recordings");
  for (const [place, bytes] of model.takes.entries()) assert(sizes[place] >= bytes, `recording ${place} is shorter`);
  const text = kept.flatMap((message) => (message.kind === "sent" ? [] : message.packets)).join("\n");
  for (const line of model.pasted) assert(text.includes(line), `${line} was pasted`);
  const gone = await visit.texts(".packets .gone code");
  for (const line of model.copied) assert(gone.includes(line), `${line} was copied`);
}

async function makeRoom(): Promise<void> {
  if (visit.isFull) await visit.setFull(false);
  await visit.until(checkStored);
}

/** The page warns before it is left with something that it could not keep, and this user heeds that. */
async function reload(): Promise<void> {
  await makeRoom();
  if (settings.service) visit.setOnline(true);
  await visit.reload();
}

async function record(ending: () => Promise<void>): Promise<void> {
  await sleep(500); // or the press is part of a double tap
  await (below(2) ? visit.tap("#record") : visit.press("#record"));
  await visit.page.waitForSelector("body.recording");
  await visit.until(async () => assert((await visit.chunkSizes()).length > TAKE_CHUNKS));
  model.takes.push((await visit.chunkSizes()).slice(0, TAKE_CHUNKS).reduce((a, b) => a + b));
  if (!visit.isFull) await visit.until(checkStored); // while it is still recording
  await ending();
  await visit.page.waitForSelector("body:not(.recording)");
  if (visit.isFull) await visit.page.waitForSelector(".not-kept");
}

async function paste(how: (text: string) => Promise<void>): Promise<void> {
  const lines = [...unpasted.splice(0, 1 + below(3)), oneOf(settings.packets)];
  await how(lines.map((line) => `${oneOf(["Ann: ", "> ", "https://example.org/a%20b "])}${line}`).join("\n"));
  for (const line of lines) model.pasted.add(line);
}

async function remove(): Promise<void> {
  await makeRoom();
  const count = (await visit.texts(".message:is(.sent, .received)")).length;
  if (!count) return;
  await visit.press(".message:is(.sent, .received) .head button", below(count));
  await visit.press(".menu .danger");
  await visit.page.waitForSelector("#undo-bar:not([hidden])");
  await visit.tap("#undo");
}

const ACTIONS: Record<string, () => Promise<unknown>> = {
  record: () => record(() => visit.tap("#record")),
  "record and cancel": async () => {
    await record(() => visit.press("#record"));
    await visit.pressIfShown(".work .quiet");
  },
  "record and reload": async () => {
    await makeRoom();
    if (settings.service) visit.setOnline(true);
    await record(() => visit.reload());
  },
  "record and lose the microphone": () => record(() => visit.loseMicrophone()),
  paste: () => paste((text) => visit.paste(text)),
  "paste and cancel": async () => {
    await paste((text) => visit.paste(text));
    await visit.pressIfShown(".pasted .quiet");
  },
  "open a link and reload": async () => {
    await paste((text) => visit.openLink(text));
    await reload();
    await visit.pressIfShown(".visitor #reply");
  },
  "copy a packet": async () => {
    const line = await visit.copyNextPacket();
    if (line) model.copied.add(line);
  },
  "change the link": () => visit.page.select("#link", oneOf(LINKS)),
  "delete and undo": remove,
  reload,
  "go to the other tab": async () => {
    await makeRoom();
    if (settings.service) visit.setOnline(true);
    await visit.switchTab();
  },
  "cut or restore the network": async () => visit.setOnline(!visit.isOnline),
  "fill the storage, and go on": async () => {
    await visit.setFull(true);
    await ACTIONS.record();
    await ACTIONS.paste();
  },
};

const done: string[] = [];
try {
  for (const name of shuffled(Object.keys(ACTIONS))) {
    done.push(name);
    await ACTIONS[name]();
    if (!visit.isFull) await visit.until(checkStored);
  }

  done.push("finish");
  await reload();
  if (!settings.service) visit.setOnline(false);
  await visit.paste(unpasted.join("\n") || settings.packets[0]);
  await visit.until(async () => {
    await visit.pressIfShown(".work button:not(.quiet)");
    assert.deepEqual(await visit.texts(".work:not(:empty), .pasted"), []);
  });
  await visit.page.select("#link", "inreach");
  await ACTIONS.record();
  await visit.page.waitForSelector(".message:last-child .packets");
  await ACTIONS["copy a packet"]();
  await visit.page.select("#link", "aprs");
  await reload();
  await visit.until(async () => assert.deepEqual(await visit.texts(".work:not(:empty)"), []));
  await visit.screenshot("end");
  await visit.press(".complete .play");
  const heard = await visit.playedSound();
  assert.deepEqual(visit.errors, []);
  console.log(JSON.stringify({ ...(await visit.stored()), heard, copied: [...model.copied] }));
} catch (cause) {
  await visit.screenshot("failure");
  const shown = await visit.texts(".message, #notice");
  throw new Error(`Seed ${settings.seed}, after: ${done.join("; ")}.\nShown: ${shown.join("\n")}`, { cause });
} finally {
  await visit.end();
}
