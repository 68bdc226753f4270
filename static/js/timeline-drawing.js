// Draws the rows of a trip's timeline for one span of it.
import { element, svgElement } from "./dom.js";
import { number, say } from "./words.js";

export const LEFT_PX = 150;
const LINE_PX = 54;
const BAND_PX = 19;
// Title, raw series, clean series, height in rows, and the least range: noise must not fill a row.
const LINES = [
  ["EEG, µV", "raw_eeg", "clean_eeg", 2, 40],
  ["EDA, µS", "raw_eda", "clean_eda", 2, 0.05],
  [say("Evidence"), null, "evidence", 0.7, 1],
  [say("Pulse wave"), "raw_pulse", "clean_pulse", 1, 1],
  [say("Heart rate"), null, "heart_rate", 1, 10],
  [say("Breaths a minute"), null, "breathing_rate", 0.7, 4],
  [say("Skin, °C"), null, "temperature", 0.7, 0.5],
  [say("Wrist motion, g"), null, "motion", 0.7, 0.05],
  [say("Speed, m/s"), null, "speed", 0.7, 1],
  [say("Stress level"), null, "level", 0.7, 0.2],
];
const BANDS = {
  episodes: say("Episodes"), types: say("Type of stress"), labels: say("Labels"), buttons: say("Button presses"), activity: say("Activity"), stops: say("Stops and stays"),
  eeg: say("EEG quality"), eda: say("EDA quality"), pulse: say("Pulse quality"), position: say("Position"),
};
const KINDS = {
  episode: [say("Episode"), "#9c1f3a"], button: [say("Button press"), "#1b2733"], stop: [say("Stop"), "#55626f"], stay: [say("Stay"), "#b9a47a"],
  calm: [say("Labelled calm"), "#56b4e9"], stress: [say("Labelled stress"), "#cc3311"], exclude: [say("Left out of training"), "#bbbbbb"],
  still: [say("Still"), "#c3d3e0"], walking: [say("Walking"), "#4477aa"], running: [say("Running"), "#332288"],
  cycling: [say("Cycling"), "#44aa99"], vehicle: [say("In a vehicle"), "#999933"], unknown: [say("Activity unknown"), "#eef0f2"],
  ok: [say("Usable"), "#bfe3c9"], gap: [say("Gap"), "#8795a3"], off_wrist: [say("Off the wrist"), "#662506"], flat: [say("Flat"), "#aa4499"],
  settling: [say("Settling"), "#f6d77a"], motion: [say("Disturbed by motion"), "#ee7733"], no_fix: [say("No fix"), "#3d4955"],
  dry_skin: [say("Worn, but skin too dry"), "#b08d57"],
};
// Low stress, then each kind of stress that the detector tells.
const TYPE_COLOURS = ["#d5e8f5", "#7a0177", "#1b9e77", "#b8860b", "#01665e", "#e78ac3", "#543005"];
const TICKS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200];

/** `data` may cover another span than `view`, while a newer answer is on its way. */
export function drawTimeline(svg, data, view, clock) {
  const width = Math.max(svg.clientWidth - LEFT_PX, 1);
  const x = (second) => ((second - view.first) / (view.stop - view.first)) * width;
  const plot = svgElement("svg", { x: LEFT_PX, width, height: "100%" });
  const margin = [];
  const title = (words, y) => margin.push(svgElement("text", { class: "title", x: 0, y }, words));
  const bar = ([first, stop], attributes) => svgElement("rect", { x: x(first), width: Math.max(2, x(stop) - x(first)), ...attributes });
  let top = 20;

  for (const [words, raw, clean, rows, leastRange] of LINES.filter((line) => data.lines[line[2]])) {
    const height = rows * LINE_PX;
    const [low, high] = range(data.lines[raw === "raw_pulse" ? raw : clean], leastRange);
    const row = svgElement("svg", { y: top, height });
    const y = (value) => height - 4 - ((value - low) / (high - low)) * (height - 8);
    for (const [name, kind] of [[raw, "raw"], [clean, "clean"]]) {
      if (data.lines[name]) row.append(svgElement("path", { class: kind, "data-series": name, d: outline(data.lines[name], x, y) }));
    }
    plot.append(row);
    title(words, top + height / 2 + 4);
    for (const [value, at] of raw === "raw_pulse" ? [] : [[high, top + 12], [low, top + height - 3]]) {
      margin.push(svgElement("text", { x: LEFT_PX - 5, y: at, "text-anchor": "end" }, number(value, high - low < 3 ? 2 : 0)));
    }
    top += height;
    margin.push(svgElement("path", { class: "rule", d: `M0 ${top}H${width + LEFT_PX}` }));
  }
  plot.prepend(...data.bands.episodes.map((span) => bar(span, { class: "shade", y: 20, height: top - 20 })));
  top += 6;
  for (const [name, words] of Object.entries(BANDS).filter(([name]) => data.bands[name])) {
    title(words, top + 11);
    for (const span of data.bands[name]) {
      const [meaning, fill] = lookOf(span);
      plot.appendChild(bar(span, { y: top, height: BAND_PX - 5, fill, "data-kind": span[2] })).append(svgElement("title", {}, span[3] || meaning));
    }
    top += BAND_PX;
  }
  if (view.marked) plot.append(bar(view.marked, { class: "marked", y: 20, height: top - 20 }));

  const step = TICKS_S.find((seconds) => x(view.first + seconds) > 80) ?? 86400;
  for (let second = view.first + step - ((clock.start + view.first) % step); second < view.stop; second += step) {
    plot.prepend(svgElement("path", { class: "rule", d: `M${x(second)} 4V${top}` }));
    plot.append(svgElement("text", { x: x(second) + 4, y: 13 }, clock.text(second).slice(0, step < 60 ? 8 : 5)));
  }
  plot.append(svgElement("path", { class: "cursor" }));
  svg.setAttribute("height", top);
  svg.replaceChildren(...margin, plot);
}

export function drawKey(list, data) {
  const present = new Set(Object.values(data.bands).flat().map((span) => span[2]));
  const types = new Map((data.bands.types ?? []).map(lookOf));
  list.replaceChildren(
    ...[...[...types].sort(), ...Object.keys(KINDS).filter((kind) => present.has(kind)).map((kind) => KINDS[kind])].map(([meaning, colour]) => {
      const [item, swatch] = [element("li", meaning), element("span")];
      swatch.style.background = colour;
      item.prepend(swatch);
      return item;
    }),
  );
}

function lookOf([, , kind, words]) {
  return KINDS[kind] ?? [words[0].toUpperCase() + words.slice(1), TYPE_COLOURS[kind.slice("type".length) % TYPE_COLOURS.length]];
}

function range([, lows, highs], least) {
  const values = [...lows, ...highs].filter((value) => value !== null);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  return [low, Math.max(high, low + least)];
}

function outline([seconds, lows, highs], x, y) {
  return seconds.map((second, column) => {
    if (lows[column] === null) return "";
    const pen = column && lows[column - 1] !== null ? "L" : "M";
    return `${pen}${x(second).toFixed(1)} ${y(lows[column]).toFixed(1)}V${y(highs[column]).toFixed(1)}`;
  }).join("");
}
