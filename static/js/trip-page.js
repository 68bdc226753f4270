import { embedded, markLoaded } from "./dom.js";
import { createTimeline } from "./timeline.js";
import { tripMap } from "./trip-map.js";

const trip = embedded("route");
const byId = (id) => document.getElementById(id);
const map = trip.line ? tripMap(trip, (second) => timeline.show(second - 60, 120)) : { onSpan() {}, onPoint() {} };
const timeline = await createTimeline(byId("timeline"), byId("timeline-key"), trip, map);

byId("zoom-in").addEventListener("click", () => timeline.zoom(0.4));
byId("zoom-out").addEventListener("click", () => timeline.zoom(2.5));
byId("whole").addEventListener("click", () => timeline.show(0, trip.seconds));
byId("mark").addEventListener("click", async () => {
  byId("span").hidden = false;
  [byId("first").value, byId("stop").value] = await timeline.mark();
  byId("kind").focus();
});
await map.streetsShown;
markLoaded();
