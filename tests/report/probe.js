// Appended to a report: uses it as a reader would, and logs what it saw.
// It never waits, since the browser may close as soon as the page has loaded.
addEventListener("load", () => {
  const seen = [];
  const map = document.querySelector("[data-panel]");
  map.scrollIntoView();
  const box = map.getBoundingClientRect();
  const at = { clientX: box.left + box.width / 6, clientY: box.bottom - box.height / 4 };
  document
    .elementFromPoint(at.clientX, at.clientY)
    .dispatchEvent(new PointerEvent("pointermove", { ...at, bubbles: true }));
  const shown = document.getElementById("tip");
  seen.push(`tip=${shown.hidden ? "hidden" : [...shown.querySelectorAll("b")].map((b) => b.textContent)}`);

  const saved = [];
  window.Blob = class {
    constructor(parts) {
      this.text = parts.join("");
    }
  };
  URL.createObjectURL = (blob) => (saved.push(blob), "#");
  HTMLAnchorElement.prototype.click = () => {};
  const figures = document.querySelectorAll("figure");
  figures.forEach((figure) => figure.querySelector("button").click());
  let sound = 0;
  for (const blob of saved) {
    const svg = new DOMParser().parseFromString(blob.text, "image/svg+xml");
    sound += svg.documentElement instanceof SVGSVGElement && !svg.querySelector("parsererror");
  }
  const page = document.documentElement;
  seen.push(
    `saved=${sound > 10 && sound === figures.length}`,
    `strays=${document.querySelectorAll("#stray").length}`,
    `requests=${performance.getEntriesByType("resource").length}`,
    `overflow=${page.scrollWidth > page.clientWidth}`,
  );
  console.info(`seen: ${seen.join(" ")}`);
});
