// Zooming, moving and marking on a trip's timeline. The server thins each span to the screen.
import { clockFormat, fetchJson } from "./dom.js";
import { LEFT_PX, drawKey, drawTimeline } from "./timeline-drawing.js";

const SHORTEST_S = 10;

/** Calls `onSpan` with each span's data, and `onPoint` with the second under the pointer. */
export async function createTimeline(svg, key, trip, { onSpan, onPoint }) {
  const format = clockFormat(trip.timezone, "medium");
  const clock = { start: trip.start, text: (second) => format.format(1000 * (trip.start + second)) };
  const view = { first: 0, stop: trip.seconds, marked: null };
  const length = () => view.stop - view.first;
  const across = (event) => event.clientX - svg.getBoundingClientRect().left - LEFT_PX;
  const secondAt = (event) => view.first + Math.max(0, Math.min(1, across(event) / (svg.clientWidth - LEFT_PX))) * length();
  const draw = () => drawTimeline(svg, data, view, clock);
  let data, timer, grabbed, onMarked, asked = 0;

  async function load() {
    const mine = ++asked;
    const answer = await fetchJson(`timeline.json?first=${Math.floor(view.first)}&stop=${Math.ceil(view.stop)}`);
    if (mine !== asked) return;
    data = answer;
    svg.dataset.seconds = data.stop - data.first;
    draw();
    drawKey(key, data);
    onSpan(data);
  }

  function show(first, seconds) {
    seconds = Math.min(Math.max(seconds, SHORTEST_S), trip.seconds);
    view.first = Math.min(Math.max(first, 0), trip.seconds - seconds);
    view.stop = view.first + seconds;
    draw();
    clearTimeout(timer);
    timer = setTimeout(load, 120);
  }

  function zoom(factor, around = view.first + length() / 2) {
    factor = Math.max(factor, SHORTEST_S / length());
    show(around - (around - view.first) * factor, length() * factor);
  }

  await load();
  svg.addEventListener("wheel", (event) => {
    if (across(event) < 0) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, secondAt(event));
  }, { passive: false });
  svg.addEventListener("keydown", (event) => {
    const move = (share) => show(view.first + share * length(), length());
    const action = { ArrowLeft: () => move(-0.25), ArrowRight: () => move(0.25), ArrowUp: () => zoom(0.5), ArrowDown: () => zoom(2) }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  svg.addEventListener("pointerdown", (event) => {
    grabbed = secondAt(event);
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    const second = secondAt(event);
    if (grabbed !== undefined && onMarked) {
      view.marked = [Math.min(grabbed, second), Math.max(grabbed, second)].map(Math.round);
      draw();
    } else if (grabbed !== undefined) show(view.first + grabbed - second, length());
    svg.querySelector(".cursor").setAttribute("d", `M${across(event)} 20V${svg.clientHeight}`);
    onPoint(second);
  });
  svg.addEventListener("lostpointercapture", () => {
    if (onMarked && view.marked) onMarked(view.marked);
    grabbed = onMarked = undefined;
    svg.classList.remove("marking");
  });
  addEventListener("resize", draw);

  return {
    show,
    zoom,
    /** Resolves with the span that the next drag marks. */
    mark() {
      svg.classList.add("marking");
      return new Promise((resolve) => (onMarked = resolve));
    },
  };
}
