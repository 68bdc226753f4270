// The view lives in the address, after the #, so that a link shows what its sender saw.
export function readState(name) {
  return new URLSearchParams(location.hash.slice(1)).get(name);
}

export function writeState(name, value) {
  const state = new URLSearchParams(location.hash.slice(1));
  if (value === null) state.delete(name);
  else state.set(name, value);
  history.replaceState(null, "", `#${state.toString().replaceAll("%2C", ",")}`);
}
