// The ranked list beside the map. The arrow keys move through it.
export function hotspotList(onChoose) {
  const items = [...document.querySelectorAll(".hotspot")];
  const openers = items.map((item) => item.querySelector(".opener"));
  items.forEach((item, index) => {
    openers[index].addEventListener("click", () => onChoose(item.classList.contains("chosen") ? null : Number(item.dataset.rank)));
    openers[index].addEventListener("keydown", (event) => {
      const next = openers[index + { ArrowDown: 1, ArrowUp: -1 }[event.key]];
      if (!next) return;
      event.preventDefault();
      next.focus();
    });
  });
  return {
    open(rank) {
      items.forEach((item, index) => {
        const chosen = Number(item.dataset.rank) === rank;
        item.classList.toggle("chosen", chosen);
        item.querySelector(".more").hidden = !chosen;
        openers[index].setAttribute("aria-expanded", chosen);
        if (!chosen) return;
        item.closest("details")?.setAttribute("open", "");
        item.scrollIntoView({ block: "nearest" });
      });
    },
  };
}
