// Serves the page from the device, so that it opens with no network, and takes what other apps share.

import { SiteFiles } from "./files.ts";
import { leaveShared } from "./shared.ts";

/** Written by the build: the page's small files, and a hash of them. */
declare const SHELL: { files: { path: string; integrity: string }[]; version: string };

const SHELL_MS = 60_000;

// TypeScript cannot check a window's and a service worker's globals in one project, so the few used are declared.
interface WorkerEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const root = new URL(self.registration.scope);
const files = new SiteFiles(root);
const prefix = `vocoder-shell ${root.pathname} `;
const cacheName = prefix + SHELL.version;

/** Keep all of this version's page or none of it, though the host or a cache on the way may have part of another's. */
async function keepShell(): Promise<void> {
  const options = { cache: "reload", signal: AbortSignal.timeout(SHELL_MS) } as const;
  const page = await fetch(root, options);
  if (!(await page.clone().text()).includes(SHELL.version)) throw new Error("The host has another version's page.");
  const cache = await caches.open(cacheName);
  await cache.addAll(SHELL.files.map(({ path, integrity }) => new Request(path, { ...options, integrity })));
  await cache.put(root, page);
}

/** A new version takes over only once it has all that the old one had, so an update never ends offline use. */
async function install(): Promise<void> {
  await keepShell();
  if (self.registration.active) await files.update();
}

async function activate(): Promise<void> {
  for (const name of await caches.keys()) if (name.startsWith(prefix) && name !== cacheName) await caches.delete(name);
  await files.dropOld();
  await self.clients.claim();
}

async function respond(event: WorkerEvent): Promise<Response> {
  const { request } = event;
  if (request.method === "POST") {
    await leaveShared(await request.formData());
    return Response.redirect(root, 303);
  }
  const url = request.url.replace(/index\.html(?=$|[?#])/, "");
  const kept = await caches.match(url, { cacheName, ignoreSearch: true, ignoreVary: true });
  // Another app on the same host may have deleted the cache.
  if (!kept && url.split(/[?#]/)[0] === root.href) event.waitUntil(keepShell());
  return kept ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  const isOwn = method === "POST" ? url === `${root}share` : !url.startsWith(`${root}files/`);
  if (isOwn) event.respondWith(respond(event));
});
