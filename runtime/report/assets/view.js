import { drawMonitors, drawWaits } from "./diagrams.js";
import { find, findInput } from "./dom.js";
import { RunHistory } from "./history.js";
import { drawExplanation, drawHeadline, drawOutcomes, drawRequirements } from "./opening.js";
import { drawOutput, drawProcesses, drawSemaphores, drawSentence, drawVariables, SourcePanel, View } from "./panels.js";
import { drawSteps, markStep } from "./steps.js";
import { drawLegend, Timeline } from "./timeline.js";

const PLAY_INTERVAL = 600;

const PANELS = [drawSentence, drawWaits, drawMonitors, drawVariables, drawSemaphores, drawProcesses, drawOutput];

/**
 * Shows a result in the markup of view.html: which schedule and step, and every way to change that.
 * The HTML report and the playground each have one.
 */
export class ResultView {
  /**
   * @param {(step: number) => void} onMove hears the number of each step that the reader goes to
   * @param {(view: View) => void} [onDraw] sees each frame that is drawn
   */
  constructor(onMove, onDraw) {
    this.onMove = onMove;
    this.onDraw = onDraw;
    /** @type {PageData | undefined} */
    this.data = undefined;
    /** @type {SourcePanel | undefined} */
    this.source = undefined;
    /** @type {RunHistory[]} */
    this.runs = [];
    this.selected = 0;
    this.index = 0;
    this.direction = 0;
    this.timer = 0;
    this.timeline = new Timeline(find("#timeline"), index => this.jump(index));
    /** @type {[button: string, key: string, act: () => void][]} */
    this.actions = [
      ["#first", "Home", () => this.jump(0)],
      ["#last", "End", () => this.jump(this.run.last)],
      ["#back", "ArrowLeft", () => this.jump(this.index - 1)],
      ["#forward", "ArrowRight", () => this.jump(this.following(1))],
      ["#play", " ", () => this.play(this.direction > 0 ? 0 : 1)],
      ["#rewind", "Shift ", () => this.play(this.direction < 0 ? 0 : -1)],
    ];
    drawLegend();
    this.listen();
  }

  get run() {
    return this.runs[this.selected];
  }

  /** The number of the step that is shown. */
  get step() {
    return this.runs.length ? this.run.frames[this.index].n : 0;
  }

  listen() {
    for (const [button, , act] of this.actions) find(button).addEventListener("click", act);
    findInput("#slider").addEventListener("input", () => this.jump(findInput("#slider").valueAsNumber));
    findInput("#bytecode").addEventListener("change", () => this.draw());
    let width = 0;
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width !== width && contentRect.width > 0) requestAnimationFrame(() => this.draw());
      width = contentRect.width;
    }).observe(find("#view"));
  }

  /** Acts on a key, unless it is meant for the control that has the focus. @param {KeyboardEvent} event */
  press(event) {
    const action = this.actions.find(([, key]) => key === (event.shiftKey ? "Shift" : "") + event.key);
    const onControl = event.target instanceof Element && event.target.matches("button, summary, [type=checkbox]");
    const isForOthers = event.key === " " && onControl || event.altKey || event.ctrlKey || event.metaKey;
    if (!action || isForOthers || this.runs.length === 0) return;
    event.preventDefault();
    action[2]();
  }

  /**
   * Shows a result. Unless a step is given, a failure is shown at its end, and any other run at its start.
   * @param {PageData} data @param {number} [selected] which of its schedules @param {number} [step]
   */
  load(data, selected = 0, step) {
    this.data = data;
    this.source = new SourcePanel(data);
    this.runs = (data.schedules ?? []).map(schedule => new RunHistory(schedule));
    find("#player").hidden = this.runs.length === 0;
    drawHeadline(data);
    drawOutcomes(data.outcomes ?? []);
    this.select(selected, step);
  }

  /** @param {number} selected @param {number} [step] */
  select(selected, step) {
    if (!this.data) return;
    this.play(0);
    this.selected = selected;
    const schedule = this.data.schedules?.[selected];
    drawExplanation(this.data, schedule);
    drawRequirements(this.data, selected, index => {
      this.select(index);
      this.onMove(this.step);
    });
    if (!schedule) return;
    const first = schedule.frames[0].n;
    drawSteps(schedule.table, picked => this.jump(picked - first));
    const usual = schedule.message ? this.run.last : 0;
    this.setIndex(step === undefined ? usual : step - first);
  }

  /** The next frame in a direction. Going forwards, a loop comes round again. @param {number} direction */
  following(direction) {
    const { loopStart, last } = this.run;
    return direction > 0 && this.index === last && loopStart && loopStart <= last ? loopStart : this.index + direction;
  }

  /** @param {number} index */
  jump(index) {
    this.play(0);
    this.moveTo(index);
  }

  /** @param {number} direction 1, -1, or 0 to stop */
  play(direction) {
    clearInterval(this.timer);
    this.direction = direction;
    find("#play").setAttribute("aria-pressed", String(direction > 0));
    find("#rewind").setAttribute("aria-pressed", String(direction < 0));
    if (direction === 0) return;
    if (direction > 0 && this.index === this.run.last) this.moveTo(0);
    this.timer = window.setInterval(() => {
      const next = this.following(direction);
      if (next < 0 || next > this.run.last) this.play(0);
      else this.moveTo(next);
    }, PLAY_INTERVAL);
  }

  /** @param {number} index */
  moveTo(index) {
    this.setIndex(index);
    this.onMove(this.step);
  }

  /** @param {number} index */
  setIndex(index) {
    this.index = Math.max(0, Math.min(index, this.run.last));
    this.draw();
  }

  draw() {
    if (this.runs.length === 0) return;
    const view = new View(this.run, this.index), slider = findInput("#slider");
    slider.max = String(this.run.last);
    slider.value = String(this.index);
    for (const drawPanel of PANELS) drawPanel(view);
    this.source?.draw(view, findInput("#bytecode").checked);
    this.timeline.draw(this.run, this.index);
    markStep(this.step);
    this.onDraw?.(view);
  }
}
