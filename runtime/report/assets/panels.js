import { element, fill, find, reveal } from "./dom.js";
/** @import { RunHistory } from "./history.js" */

const MOST_CHIPS = 12, MOST_ROWS = 200, MOST_LINES = 600, MOST_OUTPUT = 20000;

/** One frame of a run, with the state before and after it. */
export class View {
  /** @param {RunHistory} run @param {number} index */
  constructor(run, index) {
    this.run = run;
    this.index = index;
    this.frame = run.frames[index];
    this.now = run.at(index);
    this.before = run.at(Math.max(0, index - 1));
    this.atEnd = index === run.last;
  }

  /** @param {Actor} actor */
  chip(actor) {
    const blocked = this.now.processes[actor]?.state === "blocked";
    const moved = actor === this.frame.actor;
    return element("span", `chip ${blocked ? "blocked" : ""} ${moved ? "moved" : ""}`, this.run.name(actor));
  }

  /** @param {Actor[]} actors @param {string} whenEmpty */
  chips(actors, whenEmpty) {
    const chips = actors.slice(0, MOST_CHIPS).map(actor => this.chip(actor));
    if (actors.length > MOST_CHIPS) chips.push(element("span", "faint", " and more"));
    return chips.length ? chips : [element("span", "faint", whenEmpty)];
  }

  /** @returns {[Actor, ProcessView][]} */
  get processes() {
    return Object.entries(this.now.processes).map(([actor, process]) => [Number(actor), process]);
  }
}

/** @param {string} now @param {string} before */
function valueCell(now, before) {
  if (now === before) return element("td", "value", now);
  return element("td", "value", element("span", "changed", now), element("span", "faint", ` ◀ was ${before}`));
}

/** @param {View} view */
export function drawSentence({ run, frame, index }) {
  const heading = element("b", "", `Step ${frame.n} of ${run.frames[run.last].n}. `);
  const atStart = frame.n ? "The steps before this are not shown." : "Nothing has happened yet.";
  if (index === 0) find("#sentence").replaceChildren(heading, atStart);
  else find("#sentence").replaceChildren(heading, element("span", "value", run.name(frame.actor)),
    frame.line ? `, at line ${frame.line}, ` : " ", frame.text, ".", element("small", "", frame.detail ?? ""));
}

/** @param {View} view */
export function drawVariables({ run, now, before }) {
  fill("#variables", "tbody", run.schedule.variables.slice(0, MOST_ROWS).map((name, i) =>
    element("tr", "", element("th", "value", name), valueCell(now.variables[i], before.variables[i]))));
}

/** @param {View} view */
export function drawSemaphores(view) {
  fill("#semaphores", "tbody", view.run.schedule.semaphores.slice(0, MOST_ROWS).map((name, i) => {
    const { value, state, queue } = view.now.semaphores[i];
    const before = view.before.semaphores[i];
    return element("tr", "", element("th", "value", name),
      valueCell(state ?? String(value), before.state ?? String(before.value)),
      element("td", "", queue.length ? "queue:" : "", ...view.chips(queue, "nobody waits")));
  }));
}

/** @param {View} view */
export function drawProcesses(view) {
  const shown = view.processes.filter(([actor], i) => i < MOST_ROWS || actor === view.frame.actor);
  const rows = shown.map(([actor, process]) => {
    const details = element("td", "", process.status, process.next ? `; next: ${process.next}` : "");
    for (const call of process.stack ?? []) {
      const locals = (call.locals ?? []).map(local => `${local.name} = ${local.value}`).join(", ");
      details.append(element("div", "value faint", `${call.function}, line ${call.line}${locals && ": "}${locals}`));
    }
    if (process.buffer) details.append(element("div", "value changed", `store buffer: ${process.buffer.join(", ")}`));
    return element("tr", "", element("th", "", view.chip(actor)), details);
  });
  find("#processes tbody").replaceChildren(...(rows.length ? rows : ["All have ended."]));
}

/** @param {View} view */
export function drawOutput({ run, index }) {
  const length = run.outputLengths[index], box = find("#output pre");
  find("#output").hidden = run.output === "";
  box.textContent = (length > MOST_OUTPUT ? "…" : "") + run.output.slice(Math.max(0, length - MOST_OUTPUT), length);
  box.scrollTop = box.scrollHeight;
}

/** Shows the program, with the line of the last step marked and each process at the line of its next. */
export class SourcePanel {
  /** @param {PageData} data */
  constructor(data) {
    this.files = data.files;
    this.code = data.code ?? [];
    this.instructions = SourcePanel.byPlace(this.code.map((place, pc) => [pc, place]));
  }

  /** @param {[number, Place][]} entries */
  static byPlace(entries) {
    /** @type {Map<string, number[]>} */
    const groups = new Map();
    for (const [item, place] of entries) {
      const key = `${place.file}:${place.line}`, group = groups.get(key) ?? [];
      groups.set(key, group);
      group.push(item);
    }
    return groups;
  }

  /** @param {View} view @param {boolean} withBytecode */
  draw(view, withBytecode) {
    const box = find("#source .listing"), blamed = view.run.schedule.blamed;
    const standing = SourcePanel.byPlace(view.processes);
    const stepped = view.before.processes[view.frame.actor];
    const focus = view.atEnd && blamed.line ? blamed : stepped ?? view.processes[0]?.[1];
    const rows = [];
    let focused;
    for (const [file, { name, lines }] of this.files.entries()) {
      // A module is worth its room only while some process stands in it.
      if (file > 0 && focus?.file !== file && !view.processes.some(([, process]) => process.file === file)) continue;
      if (this.files.length > 1) rows.push(element("div", "file", name));
      const half = MOST_LINES / 2;
      const first = focus?.file === file ? Math.max(0, Math.floor(focus.line / half - 0.5)) * half : 0;
      const end = Math.min(lines.length - Number(lines.at(-1) === ""), first + MOST_LINES);
      for (let line = first + 1; line <= end; line++) {
        const actors = standing.get(`${file}:${line}`) ?? [];
        const isBlamed = view.atEnd && blamed.file === file && blamed.line === line;
        const isHere = stepped?.file === file && stepped.line === line;
        const row = element("div", `line ${isHere ? "here" : ""} ${isBlamed ? "blamed" : ""}`,
          element("span", "number", String(line)), lines[line - 1], ...view.chips(actors, ""));
        if (focus?.file === file && focus.line === line) focused = row;
        rows.push(row);
        for (const pc of withBytecode ? this.instructions.get(`${file}:${line}`) ?? [] : []) {
          const at = view.processes.filter(([, process]) => process.pc === pc).map(([actor]) => actor);
          rows.push(element("div", `code ${at.length ? "here" : ""}`, this.code[pc].text, ...view.chips(at, "")));
        }
      }
    }
    const scrolled = box.scrollTop;
    box.replaceChildren(...rows.slice(0, 20 * MOST_LINES));
    box.scrollTop = scrolled;
    if (focused) reveal(box, focused.offsetTop, focused.offsetHeight);
  }
}
