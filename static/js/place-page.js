import { embedded, markLoaded } from "./dom.js";
import { placeMap } from "./place-map.js";

await placeMap(embedded("place")).streetsShown;
markLoaded();
