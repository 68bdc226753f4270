// Notes and photos that are on this phone, and not yet on the server.
// An entry is a `draft` until it is saved, and again if the server finds a `problem` in it.
const STORE = "entries";

function inStore(mode, work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("stressmap-outbox");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "receipt" });
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(STORE, mode);
      const request = work(transaction.objectStore(STORE));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

/** Those of whoever is signed in, oldest first. */
export async function entries() {
  const all = localStorage.outbox ? await inStore("readonly", (store) => store.getAll()) : [];
  return all.filter(({ user }) => user === document.body.dataset.user).sort((one, other) => one.made - other.made);
}

export function newEntry(fields) {
  const receipt = [...crypto.getRandomValues(new Uint32Array(4))].join("-");
  return { receipt, user: document.body.dataset.user, made: Date.now(), draft: true, photos: [], ...fields };
}

export async function put(entry) {
  localStorage.outbox = "used";
  navigator.storage?.persist?.();
  await inStore("readwrite", (store) => store.put(entry));
  dispatchEvent(new Event("outbox"));
}

export async function remove(entry) {
  await inStore("readwrite", (store) => store.delete(entry.receipt));
  dispatchEvent(new Event("outbox"));
}

let sending = Promise.resolve();

/** In order, until one cannot get through. The server tells a repeat by its receipt. */
export function sendAll() {
  return (sending = sending.catch(() => {}).then(async () => {
    for (const entry of (await entries()).filter(({ draft }) => !draft)) {
      const answer = navigator.onLine && (await post(entry).catch(() => null));
      if (answer?.problem) await put({ ...entry, draft: true, problem: answer.problem });
      else if (answer?.url) await remove(entry);
      else return;
      dispatchEvent(new CustomEvent("answered", { detail: { receipt: entry.receipt, ...answer } }));
    }
  }));
}

async function post({ receipt, sendUrl, envelope, values, was, photos }) {
  const body = new FormData();
  for (const [name, value] of Object.entries({ receipt, ...envelope, ...values })) body.append(name, value);
  for (const [name, value] of Object.entries(was)) body.append(`was_${name}`, value);
  for (const { name, type, data } of photos) body.append("photos", new Blob([data], { type }), name);
  const headers = { "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] };
  return (await fetch(sendUrl, { method: "POST", body, headers })).json();
}
