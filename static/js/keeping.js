// Pages that a phone keeps for the street, with all that they load.
const NAME = "visits";
const ALLOWED = "/offline.json";
const NEEDS = /(?:src|href)="(\/(?:static|words)\/[^"]+)"|from "(\.\/[^"]+)"/g;

export const canKeep = "serviceWorker" in navigator;

const isPage = (address) => address.endsWith("/");

/** Tells the service worker in which language to answer. */
export async function rememberLanguage() {
  await (await caches.open(NAME)).put("/language", new Response(document.documentElement.lang));
}

/** A page is kept under its address with its language, so that the switch works without a connection. */
export async function keep(addresses, language = document.documentElement.lang) {
  localStorage.keeper = document.body.dataset.user;
  await navigator.serviceWorker.register("/offline.js");
  const [cache, seen] = [await caches.open(NAME), new Set()];
  await rememberLanguage();
  async function add(path) {
    if (seen.has(path)) return;
    seen.add(path);
    const address = isPage(path) ? `${path}?language=${language}` : path;
    if (!isPage(path) && language !== document.documentElement.lang && (await cache.match(path))) return;
    const response = await fetch(address, { cache: "reload", headers: { "X-Keeping": "1" } });
    if (response.redirected) throw new Error("Signed out");
    if (!response.ok) return;
    await cache.put(address, response.clone());
    if (!/html|javascript/.test(response.headers.get("Content-Type"))) return;
    const needs = [...(await response.text()).matchAll(NEEDS)];
    await Promise.all(needs.map(([, path, module]) => add(new URL(path ?? module, response.url).pathname)));
  }
  for (const address of [ALLOWED, ...addresses]) await add(address);
  await navigator.serviceWorker.ready;
}

/** Those of this study that are no longer listed, such as a place that a privacy zone now hides. */
export async function keepOnly(addresses, below) {
  const cache = await caches.open(NAME);
  for (const request of await cache.keys()) {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith(below) && !addresses.includes(pathname)) await cache.delete(request);
  }
}

/** Those of another user, of a session that has ended, and of studies that the user has left. */
export async function forgetWhatIsNotAllowed() {
  const response = await fetch(ALLOWED);
  const { below } = await response.clone().json();
  const isAnothers = document.body.dataset.user && localStorage.keeper !== document.body.dataset.user;
  if (!below.length || isAnothers) return forgetPages();
  if (!(await caches.has(NAME))) return;
  const cache = await caches.open(NAME);
  await cache.put(ALLOWED, response);
  for (const request of await cache.keys()) {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/studies/") && !below.some((start) => pathname.startsWith(start))) await cache.delete(request);
  }
}

export async function forgetPages() {
  delete localStorage.keeper;
  if (canKeep) await caches.delete(NAME);
}
