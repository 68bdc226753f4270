// Sends what waits on this phone, says how much that is, and clears the phone on signing out.
import { element } from "./dom.js";
import { forgetPages } from "./keeping.js";
import { entries, remove, sendAll } from "./outbox.js";

const RETRY_MS = 15_000;
const notice = document.getElementById("unsent");

async function tell() {
  const unsent = (await entries()).filter(({ draft, page }) => !draft || page !== location.pathname);
  notice.hidden = !unsent.length;
  const links = unsent.map(({ page, envelope, draft }) => Object.assign(element("a", envelope.title + (draft ? " (open it and save)" : "")), { href: page }));
  notice.replaceChildren("Not sent yet, and kept on this phone: ", ...links.flatMap((link) => [", ", link]).slice(1));
}

document.querySelector("form.account").addEventListener("submit", async (event) => {
  event.preventDefault();
  const unsent = await entries();
  const titles = [...new Set(unsent.map(({ envelope }) => envelope.title))].join(", ");
  if (unsent.length && !confirm(`What you noted at ${titles} is not sent yet. Signing out deletes it from this phone. Sign out all the same?`)) return;
  await Promise.all([...unsent.map(remove), forgetPages()]);
  if (navigator.onLine) event.target.submit();
  else alert("This phone is cleared. To end your sign-in too, sign out again once you have a connection.");
});

if (localStorage.keeper && localStorage.keeper !== document.body.dataset.user) forgetPages();
addEventListener("outbox", tell);
addEventListener("online", sendAll);
setInterval(sendAll, RETRY_MS);
tell();
sendAll();
