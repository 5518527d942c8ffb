// The service worker. It stores the files of one build together, and serves them from then on.
// A new build has a new text here, which is how the browser learns of it.

declare const FILES: string[];
declare const VERSION: string;

/** The parts of a service worker's global scope that this uses. Its full types clash with a page's. */
interface Scope {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: ScopeEvent) => void): void;
}
interface ScopeEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const scope = self as unknown as Scope;
const folder = scope.registration.scope;
/** One site may have several playgrounds. */
const prefix = `linbc ${folder} `;

async function store() {
  const cache = await caches.open(prefix + VERSION);
  await cache.addAll(["./", ...FILES].map((name) => new Request(name, { cache: "no-cache" })));
  await scope.skipWaiting();
}

async function dropOlderBuilds() {
  const older = (await caches.keys()).filter(
    (name) => name.startsWith(prefix) && name !== prefix + VERSION,
  );
  await Promise.all(older.map((name) => caches.delete(name)));
  await scope.clients.claim();
}

async function respond(request: Request) {
  const stored = await caches.match(request, { cacheName: prefix + VERSION, ignoreSearch: true });
  // Some servers redirect `index.html`, and a page may not be opened from such a response.
  return stored ? new Response(stored.body, stored) : fetch(request);
}

scope.addEventListener("install", (event) => event.waitUntil(store()));
scope.addEventListener("activate", (event) => event.waitUntil(dropOlderBuilds()));
scope.addEventListener("fetch", (event) => event.respondWith(respond(event.request)));
