// The service worker. A page names its release's folder, so it can never be given another release's files.
// The build puts FOLDER and ASSETS above this.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const home = worker.registration.scope;
const prefix = `trophic ${home} `;

async function install() {
  const page = await fetch(home, { cache: "no-cache" });
  if (!(await page.clone().text()).includes(FOLDER)) throw new Error("The site is in the middle of an update.");
  const cache = await caches.open(prefix + FOLDER);
  await cache.addAll(ASSETS.map((name) => `${FOLDER}/${name}`));
  await cache.put(home, page);
  await worker.skipWaiting();
}

/** The release before is kept, since an open page of it may still start a worker. */
async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== prefix + FOLDER);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** The newest page if the network gives it soon, and otherwise the stored one. */
async function page() {
  const stored = await (await caches.open(prefix + FOLDER)).match(home);
  const fresh = fetch(home, { cache: "no-cache", signal: stored && AbortSignal.timeout(4000) });
  return stored ? fresh.then((it) => (it.ok && !it.redirected ? it : stored), () => stored) : fresh;
}

worker.oninstall = (event) => event.waitUntil(install());
worker.onactivate = (event) => event.waitUntil(activate());
worker.onfetch = (event) => {
  const path = event.request.url.startsWith(home) ? event.request.url.slice(home.length).split(/[?#]/)[0] : undefined;
  if (path === "" || path === "index.html") event.respondWith(page());
  else if (path?.startsWith("app-")) event.respondWith(caches.match(event.request, { ignoreVary: true }).then((it) => it ?? fetch(event.request)));
};
