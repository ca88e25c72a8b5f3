import { arrow, CHARACTER_WIDTH, element, find, reveal, shape, shorten } from "./dom.js";
/** @import { RunHistory } from "./history.js" */

const LANE_HEIGHT = 26, AXIS_HEIGHT = 22, MOST_LANES = 300;

/** Draws only the frames that fit, so its cost does not grow with the schedule. */
export class Timeline {
  /** @param {HTMLElement} box @param {(index: number) => void} onPick */
  constructor(box, onPick) {
    this.box = box;
    this.first = 0;
    this.left = 0;
    this.cell = 1;
    box.addEventListener("click", event => {
      const x = event.clientX - box.getBoundingClientRect().left - this.left;
      if (x >= 0) onPick(this.first + Math.floor(x / this.cell));
    });
  }

  /** The left edge of a frame's column. @param {number} index */
  x(index) {
    return this.left + (index - this.first) * this.cell;
  }

  /** @param {RunHistory} run @param {number} index */
  draw(run, index) {
    const width = this.box.clientWidth;
    const longest = Object.values(run.schedule.actors).reduce((most, name) => Math.max(most, name.length), 4);
    const nameLength = Math.min(longest, Math.max(10, Math.floor(width / 3.5 / CHARACTER_WIDTH)));
    this.left = nameLength * CHARACTER_WIDTH + 16;
    this.cell = Math.max(16, Math.min(56, (width - this.left - 8) / (run.frames.length + 1)));
    const columns = Math.max(2, Math.floor((width - this.left) / this.cell));
    if (index <= this.first || index >= this.first + columns - 1) this.first = index - Math.floor(columns / 2);
    this.first = Math.max(0, Math.min(this.first, run.frames.length + 1 - columns));
    const end = Math.min(run.frames.length, this.first + columns), mover = run.frames[index].actor;

    const lanes = [...run.lanes]
      .filter(([, lane]) => lane[0].from < end && lane[lane.length - 1].to >= this.first)
      .sort(([a], [b]) => a - b);
    const skipped = Math.max(0, lanes.findIndex(([actor]) => actor === mover) - MOST_LANES / 2);
    const shown = lanes.length > MOST_LANES ? lanes.slice(skipped, skipped + MOST_LANES) : lanes;
    const heights = new Map(shown.map(([actor], row) => [actor, AXIS_HEIGHT + (row + 0.5) * LANE_HEIGHT]));
    const height = AXIS_HEIGHT + (shown.length + (run.loopStart ? 0.9 : 0.2)) * LANE_HEIGHT;

    const svg = shape("svg", { width, height });
    if (run.loopStart && run.loopStart <= end) this.drawLoop(svg, run, width, height);
    const cursor = { x: this.x(index), y: 1, width: this.cell, height: height - (run.loopStart ? 22 : 2), rx: 3 };
    svg.append(shape("rect", { class: "cursor", ...cursor }));
    for (const [actor, lane] of shown) {
      const y = heights.get(actor) ?? 0;
      const weight = actor === mover ? "bold" : "normal";
      svg.append(shape("text", { x: 6, y: y + 4, "font-weight": weight }, shorten(run.name(actor), nameLength)));
      this.drawLane(svg, lane, y, end);
    }
    for (let i = this.first; i < end; i++) this.drawStep(svg, run.frames[i], i, heights);
    this.box.replaceChildren(svg);
    reveal(this.box, (heights.get(mover) ?? 0) - LANE_HEIGHT, 2 * LANE_HEIGHT);
  }

  /** @param {Element} svg @param {RunHistory} run @param {number} width @param {number} height */
  drawLoop(svg, run, width, height) {
    const x = this.x(Math.max(run.loopStart, this.first)), still = run.loopStart > run.last;
    const right = still ? width : Math.min(width, this.x(run.frames.length));
    const label = still ? "and so it stays for ever" : "↻ these steps repeat for ever";
    const labelX = Math.max(2, Math.min(x + 6, width - label.length * CHARACTER_WIDTH - 6));
    svg.append(
      shape("rect", { class: "loop", x, y: 0, width: right - x, height }),
      shape("line", { class: "boundary", x1: x, x2: x, y1: 0, y2: height - 20 }),
      shape("text", { x: labelX, y: height - 6 }, label));
  }

  /** A state begins in the middle of the step that brought it about.
   * @param {Element} svg @param {Stretch[]} lane @param {number} y @param {number} end */
  drawLane(svg, lane, y, end) {
    for (const stretch of lane) {
      if (stretch.to < this.first || stretch.from >= end || stretch.state === "ended") continue;
      const x1 = Math.max(this.left, this.x(stretch.from + 0.5)), x2 = this.x(Math.min(stretch.to + 0.5, end));
      svg.append(shape("line", { class: stretch.state, x1, x2, y1: y, y2: y }));
      const outline = { x: x1, y: y - 11, width: x2 - x1, height: 22, rx: 3 };
      if (stretch.critical) svg.append(shape("rect", { class: "critical", ...outline }));
    }
  }

  /** @param {Element} svg @param {Frame} frame @param {number} index @param {Map<Actor, number>} heights */
  drawStep(svg, frame, index, heights) {
    const x = this.x(index + 0.5), y = heights.get(frame.actor);
    if (String(frame.n).length * 7.5 < this.cell || frame.n % 5 === 0) {
      svg.append(shape("text", { class: "tick", x, y: 15, "text-anchor": "middle" }, String(frame.n)));
    }
    if (y === undefined) return;
    const block = { x: this.x(index) + 2, y: y - 7, width: this.cell - 4, height: 14, rx: 2 };
    svg.append(shape("rect", { class: "running", ...block }, shape("title", {}, `${frame.n}: ${frame.text}`)));
    for (const woken of frame.wakes ?? []) {
      /** @type {number} */
      const target = heights.get(woken) ?? y;
      if (target !== y) svg.append(arrow(x, y + Math.sign(target - y) * 7, x, target - Math.sign(target - y) * 3));
    }
  }
}

export function drawLegend() {
  /** @type {[string, Element][]} */
  const entries = [
    ["running", shape("rect", { class: "running", x: 2, y: 2, width: 24, height: 12, rx: 2 })],
    ["ready", shape("line", { class: "ready", x1: 2, x2: 26, y1: 8, y2: 8 })],
    ["blocked", shape("line", { class: "blocked", x1: 2, x2: 26, y1: 8, y2: 8 })],
    ["in a critical section", shape("rect", { class: "critical", x: 2, y: 1, width: 24, height: 14, rx: 3 })],
    ["wakes, or hands over", arrow(14, 0, 14, 14)],
  ];
  find("#legend").append(
    ...entries.map(([text, sample]) =>
      element("span", "", shape("svg", { width: 28, height: 16, "aria-hidden": "true" }, sample), text)),
    element("span", "keys", "Keys: ← → Home End Space"));
}
