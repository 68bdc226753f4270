import { embedded, markLoaded } from "./dom.js";
import { canKeep, keep, keepOnly } from "./keeping.js";

const status = document.getElementById("kept");
const addresses = [location.pathname, ...embedded("addresses")];

async function keepAll() {
  if (!canKeep) return "This browser keeps pages for use without a connection only over HTTPS.";
  if (!navigator.onLine) return "No connection. These are the places as they were when you last opened this list.";
  status.textContent = "Saving these places on this device…";
  try {
    await keep(addresses);
    await keepOnly(addresses, location.pathname.replace(/visits\/$/, ""));
    return "These places now work without a connection.";
  } catch {
    return "The places could not be brought up to date. Open this list again when the connection is better.";
  }
}

status.textContent = await keepAll();
markLoaded();
