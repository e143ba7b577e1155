// What another app shares with the installed site. The service worker leaves it in a cache, and the page takes it.

const CACHE = "vocoder-shared";

export async function leaveShared(form: FormData): Promise<void> {
  await (await caches.open(CACHE)).put(`shared-${crypto.randomUUID()}`, new Response(form));
}

/** A share leaves the cache only once `keep` has stored it. */
export async function takeShared(keep: (files: File[]) => Promise<boolean>): Promise<void> {
  const cache = await globalThis.caches?.open(CACHE).catch(() => undefined);
  if (!cache) return;
  for (const key of await cache.keys()) {
    const form = await (await cache.match(key))?.formData();
    if (!form) continue;
    const values = [...form.values()];
    const files = values.filter((value) => value instanceof File && value.size) as File[];
    const text = new File([values.filter((value) => typeof value === "string").join("\n"), "\n"], "shared.txt");
    if (await keep(files.length ? files : [text])) await cache.delete(key);
  }
}
