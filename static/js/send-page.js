// Sends files in small pieces, and goes on by itself when a connection is back.
import { markLoaded } from "./dom.js";
import { say } from "./words.js";

const PIECE_BYTES = 256_000;
const PATIENCE_MS = 120_000;
const CRC_STEPS = Int32Array.from({ length: 256 }, (_, step) => {
  for (let bit = 0; bit < 8; bit++) step = step & 1 ? 0xedb88320 ^ (step >>> 1) : step >>> 1;
  return step;
});
const form = document.getElementById("send");
const [button, progress, status] = ["button", "progress", "[role=status]"].map((part) => form.querySelector(part));

async function post(query, body) {
  for (let wait = 1000; ; wait = Math.min(2 * wait, 15_000)) {
    const [stop, url] = [new AbortController(), `${form.dataset.pieces}?${new URLSearchParams(query)}`];
    setTimeout(() => stop.abort(), PATIENCE_MS);
    const response = await fetch(url, { method: "POST", body, signal: stop.signal }).catch(() => null);
    if (response && response.status < 500 && response.status !== 429) {
      if (!response.ok || response.redirected) throw new Error(say("Files cannot be sent just now. Please go back to the start."));
      const answer = await response.json().catch(() => null);
      if (answer?.problem) throw new Error(answer.problem);
      if (answer) return answer;
    }
    status.textContent = say("The connection is poor. Keep this page open: we will keep trying.");
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

/** CRC-32, piece by piece: the browser's own hashes need the whole file in memory. */
async function checksum(file) {
  let sum = -1;
  for (let first = 0; first < file.size; first += PIECE_BYTES) {
    const bytes = new Uint8Array(await file.slice(first, first + PIECE_BYTES).arrayBuffer());
    for (const byte of bytes) sum = CRC_STEPS[(sum ^ byte) & 255] ^ (sum >>> 8);
  }
  return ~sum >>> 0;
}

async function send(files) {
  const listed = [];
  status.textContent = say("Preparing your files.");
  for (const file of files) {
    const sum = await checksum(file);
    listed.push([`${file.size} ${sum} ${file.name}`, file.name, file.size, sum]);
  }
  Object.assign(progress, { hidden: false, max: files.reduce((sum, file) => sum + file.size, 1), value: 0 });
  for (const [number, file] of files.entries()) {
    const [[key], before] = [listed[number], progress.value];
    let { have } = await post({ key, offset: 0 }, "");
    while (have < file.size) {
      status.textContent = say("Sending file {number} of {total}.", { number: number + 1, total: files.length });
      ({ have } = await post({ key, offset: have }, await file.slice(have, have + PIECE_BYTES).arrayBuffer()));
      progress.value = before + have;
    }
  }
  await post({}, JSON.stringify(listed));
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = true;
  try {
    await send([...form.elements.files.files]);
    location.assign(form.dataset.home);
  } catch (error) {
    status.textContent = error.message;
  }
  button.disabled = false;
});
markLoaded();
