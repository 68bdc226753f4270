// A photo is shrunk to the size that the server keeps, and stored once. An entry holds only its id and name.
import { read, write } from "./phone-store.js";

const LONGEST_SIDE_PX = 2000;

export const newId = () => [...crypto.getRandomValues(new Uint32Array(4))].join("-");

async function shrunk(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE_PX / Math.max(picture.width, picture.height));
  const canvas = Object.assign(document.createElement("canvas"), { width: picture.width * scale, height: picture.height * scale });
  Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" }).drawImage(picture, 0, 0, canvas.width, canvas.height);
  picture.close();
  return new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.85));
}

/** What the browser cannot open is kept as it is, and the server says what is wrong with it. */
export async function storePhoto(file) {
  const [id, blob] = [newId(), (await shrunk(file).catch(() => null)) ?? file];
  await write("photos", { id, type: blob.type, data: await blob.arrayBuffer() });
  return { id, name: file.name };
}

/** An entry of an earlier release holds the data itself. Null if the phone had no room, and the page was closed. */
export async function blobOf(photo) {
  const stored = photo.data ? photo : await read("photos", photo.id);
  return stored ? new Blob([stored.data], { type: stored.type }) : null;
}
