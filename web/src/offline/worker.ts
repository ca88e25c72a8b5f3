// The service worker, which lets the page be opened again without a network.
// The page itself comes from the network when there is one. Every other file has its content's hash in its name.

declare const self: ServiceWorkerGlobalScope;

/** Put in by scripts/build.ts. */
declare const SITE: { version: string; files: string[] };

/** Several copies of the site may share a host, so each keeps to the caches that are named after its folder. */
const prefix = `mvm ${self.registration.scope} `;
const cacheName = prefix + SITE.version;

async function install(): Promise<void> {
  const cache = await caches.open(cacheName);
  await Promise.all(SITE.files.map(async file => {
    const kept = await caches.match(file); // by an earlier version, or by the page
    return kept ? cache.put(file, kept) : cache.add(file);
  }));
  await cache.add(new Request("./", { cache: "no-cache" }));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const outdated = (await caches.keys()).filter(name => name.startsWith(prefix) && name !== cacheName);
  await Promise.all(outdated.map(name => caches.delete(name)));
  await self.clients.claim();
}

async function answer(request: Request): Promise<Response> {
  const cache = await caches.open(cacheName);
  const stored = await cache.match(request);
  if (request.mode !== "navigate") return stored ?? fetch(request);
  return fetch(request).catch(async () => stored ?? await cache.match("./") ?? Response.error());
}

self.addEventListener("install", event => event.waitUntil(install()));
self.addEventListener("activate", event => event.waitUntil(activate()));
self.addEventListener("fetch", event => event.respondWith(answer(event.request)));

export {};
