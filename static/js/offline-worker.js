// Without a connection, answers with what the list of visits has kept. It keeps nothing by itself.
const PATIENCE_MS = 6000;

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  const isOurs = url.origin === location.origin && /^\/(static|words)\/|\/visits?\/|\/photos\//.test(url.pathname);
  if (event.request.method === "GET" && (isOurs || (event.request.mode === "navigate" && !navigator.onLine))) {
    event.respondWith(answer(event.request));
  }
});

async function answer(request) {
  const allowed = await caches.match("/offline.json", { ignoreVary: true });
  if (allowed && (await allowed.json()).until < Date.now()) await caches.delete("visits");
  const url = new URL(request.url);
  const language = url.searchParams.get("language") ?? (await (await caches.match("/language"))?.text());
  const kept = (await caches.match(`${url.pathname}?language=${language}`, { ignoreVary: true })) ?? (await caches.match(request, { ignoreSearch: true, ignoreVary: true }));
  const fresh = fetch(request);
  if (!kept || request.headers.has("X-Keeping")) return request.mode === "navigate" ? fresh.catch(toTheList) : fresh;
  fresh.then(async ({ status }) => [403, 404].includes(status) && (await caches.open("visits")).delete(request, { ignoreSearch: true, ignoreVary: true }), () => {});
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fresh.then((response) => (response.status < 500 ? response : kept), () => kept), late]);
}

async function toTheList(error) {
  const requests = (await caches.has("visits")) ? await (await caches.open("visits")).keys() : [];
  const list = requests.map(({ url }) => url.split("?")[0]).find((url) => url.endsWith("/visits/"));
  if (!list) throw error;
  return Response.redirect(list);
}
