import { locale } from "./words.js";

export function embedded(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

/** An element that holds the text as text, whatever a user has put in it. */
export function element(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

export function svgElement(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

export function paragraphs(lines) {
  const box = element("div");
  box.append(...lines.filter(Boolean).map((line) => element("p", line)));
  return box;
}

export async function fetchJson(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response.json();
}

/** Tests and the print view wait for this flag. */
export function markLoaded() {
  document.body.dataset.loaded = "true";
}

/** As the study writes times. `timeStyle` is short or medium. */
export function clockFormat(timeZone, timeStyle) {
  return new Intl.DateTimeFormat(document.body.dataset.clock === "12" ? "en-US" : locale, { timeStyle, timeZone });
}

/** A credit as HTML for a map. One for OpenStreetMap is its usual line, which links to its licence. */
export function attribution(credit) {
  const usual = "© OpenStreetMap contributors";
  const shown = credit.startsWith(`${usual}, Open Database`) ? usual : credit;
  return element("span", shown).innerHTML.replace("OpenStreetMap", '<a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noreferrer">$&</a>');
}
