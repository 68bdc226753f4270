// A visit's form goes through the outbox, so that nothing typed or photographed is lost.
import { element } from "./dom.js";
import { canKeep, keep } from "./keeping.js";
import { entries, newEntry, put, remove, sendAll } from "./outbox.js";

const SHARED = ["status", "cause", "notes"];
const FIELDS = [...SHARED, "code", "said"];

export async function keepOnPhone(form, { sendUrl, envelope, shown }) {
  const [state, held] = ["state", "held-photos"].map((id) => document.getElementById(id));
  const valuesOf = (names) => Object.fromEntries(names.map((name) => [name, form.elements[name].value]));
  const isHere = (entry) => entry.sendUrl === sendUrl && entry.envelope.lat === envelope.lat && entry.envelope.lon === envelope.lon;
  const fresh = (was) => newEntry({ sendUrl, envelope, was, page: location.pathname });
  const own = (await entries()).filter(isHere);
  const last = own.at(-1);
  for (const name of last ? (last.draft ? FIELDS : SHARED) : []) form.elements[name].value = last.values[name];
  let draft = last?.draft ? { ...last, page: location.pathname } : fresh(last ? valuesOf(SHARED) : shown);
  let isTouched = Boolean(last?.draft);
  let busy = Promise.resolve();

  function say(text, kind) {
    Object.assign(state, { textContent: text, hidden: !text, className: `notice ${kind}` });
  }

  async function showPhotos() {
    const waiting = (await entries()).filter((entry) => isHere(entry) && !entry.draft).flatMap(({ photos }) => photos);
    held.replaceChildren(...(await Promise.all([...waiting, ...draft.photos].map(thumbnail))));
  }

  async function thumbnail(photo) {
    const [figure, reader] = [element("div"), new FileReader()];
    reader.readAsDataURL(new Blob([photo.data], { type: photo.type }));
    await new Promise((resolve) => (reader.onloadend = resolve));
    figure.append(Object.assign(element("img"), { src: reader.result, alt: photo.name }), element("small", "Not sent yet "));
    if (draft.photos.includes(photo)) {
      const drop = () => change(() => (draft.photos = draft.photos.filter((other) => other !== photo))).then(showPhotos);
      figure.append(Object.assign(element("button", "Remove"), { type: "button", className: "plain", onclick: drop }));
    }
    return figure;
  }

  function change(edit = () => {}) {
    isTouched = true;
    return (busy = busy.then(async () => {
      await edit();
      await put(Object.assign(draft, { values: valuesOf(FIELDS) }));
    }).catch(() => say("This phone has no room to keep that. Keep this page open, and save it with a connection.", "error")));
  }

  form.addEventListener("input", ({ target }) => target.type !== "file" && change());
  form.elements.photos.addEventListener("change", async ({ target }) => {
    const chosen = [...target.files];
    await change(async () => {
      for (const file of chosen) draft.photos.push({ name: file.name, type: file.type, data: await file.arrayBuffer() });
    });
    target.value = "";
    showPhotos();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!isTouched) return say("There is nothing new to save.", "");
    await change();
    isTouched = false;
    const saved = { ...draft, draft: false, problem: "" };
    await put(saved);
    draft = fresh(valuesOf(SHARED));
    form.elements.code.value = form.elements.said.value = "";
    say("Saved on this phone, and not sent yet. It is sent as soon as there is a connection.", "warning");
    scrollTo(0, 0);
    showPhotos();
    sendAll();
  });
  addEventListener("answered", async ({ detail: { receipt, url, problem } }) => {
    const here = (await entries()).filter(isHere);
    if (problem) {
      if (here.some((entry) => entry.receipt === receipt)) location.reload();
    } else if (!here.length && !isTouched && state.textContent) {
      if (canKeep && localStorage.keeper) await keep([location.pathname, url]).catch(() => {});
      location.assign(url);
    }
  });

  if (last?.problem) say(`That did not go through. What you typed is still below. ${last.problem}`, "error");
  else if (last) say(last.draft ? "What you typed earlier is below, and is not sent yet. Save it." : "Saved on this phone, and not sent yet.", "warning");
  if (last?.draft) {
    const discard = () => confirm("Delete what you typed here?") && remove(draft).then(() => location.reload());
    state.append(" ", Object.assign(element("button", "Discard it"), { type: "button", className: "plain", onclick: discard }));
  }
  await showPhotos();
}
