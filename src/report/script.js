// @ts-check
// Adds contents, hovering and saving to a page that is complete without them. Users' text only
// ever reaches the page as textContent.
"use strict";

/** @typedef {{names: string[], paths: string[], shapes?: Path2D[], starts?: number[][]}} MapGeometry */
/** @typedef {[number, ...(number | null)[]]} Cell A site's number, and then its measures. */
/** @typedef {{geometry: number, titles: string[], panels: {name: string, cells: Cell[]}[]}} PanelGrid */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} [text]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function add(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

/** @type {Map<string, unknown>} */
const blocks = new Map();
const tip = add(document.body, "aside");
const svgSpace = "http://www.w3.org/2000/svg";
const overlay = document.body.appendChild(document.createElementNS(svgSpace, "svg"));
const halo = overlay.appendChild(document.createElementNS(svgSpace, "path"));
const pen = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);

/**
 * A block of data, parsed when it is first needed.
 * @param {string | number | undefined} number
 * @returns {unknown}
 */
function block(number) {
  const id = `block-${number}`;
  if (!blocks.has(id)) blocks.set(id, JSON.parse(document.getElementById(id)?.textContent ?? ""));
  return blocks.get(id);
}

/**
 * The cell whose shape holds the point, or failing that lies within `reach` of it.
 * @param {MapGeometry} geometry
 * @param {Cell[]} cells
 * @param {DOMPoint} point
 * @param {number} reach
 * @returns {Cell | undefined}
 */
function cellAt(geometry, cells, point, reach) {
  const shapes = (geometry.shapes ??= []);
  const starts = (geometry.starts ??= geometry.paths.map((path) => path.split(/\D+/, 3).map(Number)));
  /** @type {(cell: Cell) => Path2D} */
  const shape = ([site]) => (shapes[site] ??= new Path2D(geometry.paths[site]));
  /** @type {(cell: Cell) => boolean} */
  const holds = (cell) => pen.isPointInPath(shape(cell), point.x, point.y, "evenodd");
  // Shapes that begin nearby are tried first, which spares a large map nearly all the work.
  const radius = 8000 / Math.sqrt(cells.length);
  const near = cells.filter(
    ([site]) => Math.hypot(starts[site][1] - point.x, starts[site][2] - point.y) < radius,
  );
  pen.lineWidth = 2 * reach;
  return (
    near.find(holds) ??
    cells.find(holds) ??
    near.find((cell) => pen.isPointInStroke(shape(cell), point.x, point.y))
  );
}

/** @returns {void} */
function hideTip() {
  tip.hidden = true;
  halo.removeAttribute("d");
}

/**
 * @param {PointerEvent} event
 * @returns {void}
 */
function showTip(event) {
  hideTip();
  const group = event.target instanceof Element && event.target.closest("[data-panel]");
  if (!(group instanceof SVGGElement)) return;
  const grid = /** @type {PanelGrid} */ (block(group.dataset.block));
  const geometry = /** @type {MapGeometry} */ (block(grid.geometry));
  const panel = grid.panels[Number(group.dataset.panel)];
  const m = group.getScreenCTM();
  if (!m) return;
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(m.inverse());
  const cell = cellAt(geometry, panel.cells, point, 4 / m.a);
  if (!cell) return;

  const [site, ...values] = cell;
  tip.replaceChildren();
  add(tip, "b", geometry.names[site] + (panel.name ? `, ${panel.name}` : ""));
  values.forEach((value, measure) => {
    if (value !== null) add(add(tip, "div", grid.titles[measure]), "b", String(value));
  });
  halo.setAttribute("d", geometry.paths[site]);
  halo.setAttribute("transform", `matrix(${[m.a, m.b, m.c, m.d, m.e, m.f]})`);
  tip.hidden = false;
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = event.clientY - tip.offsetHeight - 14;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, room))}px`;
  tip.style.top = `${above > 0 ? above : event.clientY + 20}px`;
}

/**
 * @param {HTMLElement} figure
 * @returns {void}
 */
function save(figure) {
  hideTip();
  const text = new XMLSerializer().serializeToString(figure.children[0]);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = figure.dataset.file ?? "figure.svg";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * @param {HTMLElement} figure
 * @returns {void}
 */
function addTools(figure) {
  const tools = add(figure, "div");
  tools.className = "tools";
  figure.tabIndex = -1; // so that a tap shows them
  add(tools, "button", "Save SVG").onclick = () => save(figure);
  if (!figure.querySelector("[data-panel]")) return;
  const zoom = add(tools, "button", "Enlarge");
  zoom.onclick = () => {
    zoom.textContent = figure.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    figure.scrollIntoView({ block: "nearest" });
  };
}

/**
 * Links to an article's sections, and from the first article to the others.
 * @param {HTMLElement} article
 * @param {number} number
 * @returns {void}
 */
function addContents(article, number) {
  const nav = document.createElement("nav");
  const others = number === 0 ? document.querySelectorAll("article + article h1") : [];
  [...article.querySelectorAll("h2"), ...others].forEach((heading, place) => {
    heading.id = `part-${number}-${place}`;
    add(nav, "a", heading.textContent ?? "").href = `#${heading.id}`;
  });
  article.querySelector(".verdict")?.after(nav);
}

tip.id = "tip";
overlay.id = "halo";
hideTip();
document.querySelectorAll("figure").forEach(addTools);
document.querySelectorAll("article").forEach(addContents);
document.addEventListener("pointermove", showTip);
document.addEventListener("pointerdown", showTip);
document.addEventListener("scroll", hideTip);
