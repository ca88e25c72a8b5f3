import { arrow, CHARACTER_WIDTH, element, fill, shape, shorten } from "./dom.js";
/** @import { View } from "./panels.js" */

const MOST_NODES = 16;

/** Draws each monitor as a room, with the entry queue at its door and the other queues inside.
 * @param {View} view */
export function drawMonitors(view) {
  /** @param {string} className @param {string} title @param {Actor[]} actors @param {string} whenEmpty */
  const place = (className, title, actors, whenEmpty) =>
    element("div", className, element("small", "", title), ...view.chips(actors, whenEmpty));
  fill("#monitors", "> div", (view.run.schedule.monitors ?? []).slice(0, MOST_NODES).map(({ name, conditions }, i) => {
    const monitor = view.now.monitors[i];
    return element("div", "monitor",
      place("door", "entry queue →", monitor.entry, "empty"),
      element("div", "room", element("b", "", name),
        place("inside", "inside", monitor.owner < 0 ? [] : [monitor.owner], "nobody"),
        element("div", "",
          place("alcove", `next queue (next_count = ${monitor.nextCount})`, monitor.next, "empty"),
          ...conditions.map((condition, c) =>
            place("alcove", `condition ${condition}`, monitor.conditions[c], "empty")))));
  }));
}

/** Draws who waits for whom, once a schedule has reached its deadlock.
 * @param {View} view */
export function drawWaits({ run, atEnd }) {
  const edges = (atEnd && run.schedule.waitsFor || []).slice(0, MOST_NODES);
  if (edges.length === 0) return fill("#waits", "> div", []);
  // Following the edges puts the members of a cycle next to each other.
  /** @type {Set<Actor>} */
  const order = new Set();
  for (const start of edges) {
    /** @type {Actor | undefined} */
    let at = start.from;
    while (at !== undefined && !order.has(at)) {
      order.add(at);
      at = edges.find(edge => edge.from === at)?.to;
    }
  }
  const radiusY = order.size <= 2 ? 0 : 36 + 13 * order.size, radiusX = order.size === 1 ? 0 : 150 + 8 * order.size;
  const width = 2 * radiusX + 230, height = 2 * radiusY + 90;
  const nodes = new Map([...order].map((actor, i) => {
    const angle = Math.PI + 2 * Math.PI * i / order.size, name = actor < 0 ? "nobody" : shorten(run.name(actor), 20);
    const x = width / 2 + radiusX * Math.cos(angle), y = height / 2 + radiusY * Math.sin(angle);
    return [actor, { name, half: name.length * CHARACTER_WIDTH / 2 + 10, x, y }];
  }));
  const description = edges
    .map(edge => `${run.name(edge.from)} waits for ${edge.what}, from ${nodes.get(edge.to)?.name ?? ""}`).join(". ");
  const viewBox = `0 0 ${width} ${height}`;
  const svg = shape("svg", { width, height, viewBox, role: "img", "aria-label": description });
  for (const { name, half, x, y } of nodes.values()) {
    svg.append(
      shape("rect", { class: "node", x: x - half, y: y - 15, width: 2 * half, height: 30, rx: 15 }),
      shape("text", { x, y: y + 4, "text-anchor": "middle" }, name));
  }
  for (const edge of edges) {
    const from = nodes.get(edge.from), to = nodes.get(edge.to);
    if (from && to) svg.append(...waitArrow(from, to, edge.what));
  }
  fill("#waits", "> div", [svg]);
}

/**
 * @typedef {{half: number, x: number, y: number}} GraphNode
 * @param {GraphNode} from @param {GraphNode} to @param {string} what
 */
function waitArrow(from, to, what) {
  /** @param {number} x @param {number} y @param {number} side which way the text runs from there */
  const label = (x, y, side) => {
    const anchor = side > 0.1 ? "start" : side < -0.1 ? "end" : "middle";
    return shape("text", { class: "label", x, y: y + 4, "text-anchor": anchor }, shorten(what, 16));
  };
  if (from === to) {
    const { x, y } = from;
    const loop = shape("path", { class: "arrow", d: `M${x - 14} ${y - 15}v-14h28` });
    return [loop, arrow(x + 14, y - 29, x + 14, y - 16), label(x, y - 37, 0)];
  }
  const dx = to.x - from.x, dy = to.y - from.y, length = Math.hypot(dx, dy);
  // Each arrow keeps to its left, so that two in opposite directions do not overlap.
  const sideX = dy / length, sideY = -dx / length;
  /** @param {GraphNode} node */
  const border = node => Math.min((node.half + 3) / Math.abs(dx), 20 / Math.abs(dy));
  const start = border(from), end = 1 - border(to);
  return [
    arrow(from.x + dx * start + 7 * sideX, from.y + dy * start + 7 * sideY,
      from.x + dx * end + 7 * sideX, from.y + dy * end + 7 * sideY),
    label(from.x + dx / 2 + 14 * sideX, from.y + dy / 2 + 22 * sideY, sideX),
  ];
}
