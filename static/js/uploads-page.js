// Sends a drop of any size in small requests, each file with its path.
import { markLoaded, paragraphs } from "./dom.js";

const BATCH_BYTES = 8e6;
const BATCH_FILES = 100;
const PART = /\.(csv|txt|shp|shx|dbf|prj|cpg)$/i;
const STREAM = /(^|[\W_])(eda|bvp|acc(elerometer)?|temp(erature)?|hr|ibi|tags|info|ea|pg|a[xyz]|t1)[\W_]/i;
const form = document.getElementById("upload");
const [progress, receipt] = ["sending", "receipt"].map((id) => document.getElementById(id));

async function filesBelow(entry) {
  if (entry.isFile) return [{ path: entry.fullPath.slice(1), file: await new Promise((...callbacks) => entry.file(...callbacks)) }];
  const [reader, found] = [entry.createReader(), []];
  for (let part; (part = await new Promise((...callbacks) => reader.readEntries(...callbacks))).length; ) {
    for (const child of part) found.push(...(await filesBelow(child)));
  }
  return found;
}

/** The tables of one folder travel together, as they may be one export. Participants come first, labels last. */
function batches(items) {
  const groups = new Map();
  for (const item of items) {
    const table = item.path.match(/(?:^|\/)(participants|labels)\.\w+$/i)?.[1].toLowerCase();
    const key = table ?? (PART.test(item.path) ? item.path.replace(/((?<=^|\/)meta\/)?[^/]*$/, "") : item.path);
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  const order = (key) => ({ participants: -1, labels: 1 })[key] ?? 0;
  const made = [[]];
  const sorted = [...groups].sort(([one], [other]) => order(one) - order(other)).map(([, group]) => group);
  for (const group of sorted.flatMap(inParts)) {
    if (size(made.at(-1)) > BATCH_BYTES || made.at(-1).length > BATCH_FILES) made.push([]);
    made.at(-1).push(...group);
  }
  return made;
}

/** So many tables are more than one export. Those that are named like its streams still stay together, if they can. */
function inParts(group) {
  if (group.length <= BATCH_FILES) return [group];
  const streams = group.filter(({ path }) => STREAM.test(path.split("/").at(-1)));
  const together = streams.length <= BATCH_FILES ? streams : [];
  return [together, ...group.filter((item) => !together.includes(item)).map((item) => [item])];
}

function size(items) {
  return items.reduce((sum, { file }) => sum + file.size + 1, 0);
}

function send(batch, onProgress) {
  const body = new FormData(form);
  body.delete("files");
  for (const { path, file } of batch) {
    body.append("files", file);
    body.append("paths", path);
  }
  return new Promise((resolve) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    const failed = `${batch.length} files were not stored (${batch[0]?.path}, …). Drop them all again: each counts once.`;
    request.onloadend = () => resolve({ stored: 0, duplicates: 0, ...(request.response ?? { problems: [failed] }) });
    request.open("POST", location.pathname);
    request.setRequestHeader("X-Batch", "1");
    request.send(body);
  });
}

async function upload(items) {
  const warn = (event) => event.preventDefault();
  const total = { stored: 0, duplicates: 0, problems: [] };
  addEventListener("beforeunload", warn);
  Object.assign(progress, { hidden: false, max: size(items) || 1, value: 0 });
  for (const batch of batches(items)) {
    const before = progress.value;
    const answer = await send(batch, (share) => (progress.value = before + share * size(batch)));
    total.stored += answer.stored;
    total.duplicates += answer.duplicates;
    total.problems.push(...answer.problems);
    const counts = `Files stored: ${total.stored}.${total.duplicates ? ` Already there: ${total.duplicates}.` : ""}`;
    receipt.replaceChildren(paragraphs([counts, ...total.problems]));
    document.body.dispatchEvent(new Event("stored"));
  }
  progress.hidden = true;
  removeEventListener("beforeunload", warn);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const inputs = [...form.querySelectorAll("[type=file]")];
  upload(inputs.flatMap((input) => [...input.files]).map((file) => ({ path: file.webkitRelativePath || file.name, file })));
  for (const input of inputs) input.value = "";
});
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    event.preventDefault();
    form.classList.toggle("over", name === "dragover");
  });
}
addEventListener("drop", async ({ dataTransfer }) => {
  const dropped = [...dataTransfer.items].filter((item) => item.kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const found = await Promise.all(dropped.map(([entry, file]) => (entry?.isDirectory ? filesBelow(entry) : { path: file.name, file })));
  if (found.length) upload(found.flat());
});
markLoaded();
