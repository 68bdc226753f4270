import { embedded, markLoaded } from "./dom.js";
import { canKeep, keep, keepOnly } from "./keeping.js";
import { isLasting } from "./phone-store.js";
import { say } from "./words.js";

const status = document.getElementById("kept");
const addresses = [location.pathname, ...embedded("addresses")];

async function keepAll() {
  if (!canKeep) return say("This browser keeps pages for use without a connection only over HTTPS.");
  if (!navigator.onLine) return say("No connection. These are the places as they were when you last opened this list.");
  status.textContent = say("Saving these places on this device…");
  try {
    await keep(addresses);
    await keepOnly(addresses, location.pathname.replace(/visits\/$/, ""));
    if (await isLasting()) return say("These places now work without a connection.");
    return say("These places now work without a connection. This browser may clear unsent notes after some days: to prevent that, add Stressmap to the home screen, and open it from there.");
  } catch {
    return say("The places could not be brought up to date. Open this list again when the connection is better.");
  }
}

status.textContent = await keepAll();
for (const { dataset } of canKeep && navigator.onLine ? document.querySelectorAll("[data-language]") : []) {
  if (dataset.language !== document.documentElement.lang) await keep(addresses, dataset.language).catch(() => {});
}
markLoaded();
