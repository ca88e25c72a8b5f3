import type { Lane, Task } from "../engine/lane.ts";
import type { Analysis, Progress, Report, Request, Work } from "../engine/protocol.ts";
import type { Shown } from "../store/link.ts";
import { announce, count, element, find, findAs, onClick } from "./controls.ts";
import type { Stage } from "./stage.ts";

export type JobAction = "run" | "fuzz" | "check" | "replay";

const WORDS = {
  run: { doing: "Running…", title: "Run", unit: "" },
  fuzz: { doing: "Trying schedules at random…", title: "Fuzz", unit: "run" },
  check: { doing: "Trying every schedule…", title: "Check", unit: "state" },
  replay: { doing: "Replaying…", title: "The link’s schedule", unit: "" },
};

/** After this many seconds, a run is said to be perhaps endless. */
const PATIENCE = 2;

/** How many characters of its output a run shows while it goes on. */
const LIVE_OUTPUT = 1000;

interface Running { action: JobAction; task: Task; progress?: Progress; started?: number; stopped?: boolean }

export interface JobListener {
  /** The program does not compile. */
  refused(analysis: Analysis): void;
  takeOver(work: Work, shown: Shown): void;
}

/** Run, Fuzz and Check: their progress, Stop, and their result. */
export class Jobs {
  private running?: Running;
  private frame = 0;
  private last?: { work: Work; report: Report };

  constructor(private readonly lane: Lane, private readonly stage: Stage, private readonly listener: JobListener) {
    onClick("#stop", () => this.stop());
    onClick("#take-over", () => {
      if (this.last && this.shown) listener.takeOver(this.last.work, this.shown);
    });
  }

  /** The schedule that is on show, if a link can hold it. */
  get shown(): Shown | undefined {
    const { selected, step } = this.stage.view;
    const schedule = this.last?.report.schedules.at(selected)?.text;
    return schedule ? { as: "replay", schedule, step } : undefined;
  }

  async start(action: JobAction, work: Work, replay?: Shown): Promise<void> {
    this.leave();
    const seed = 1 + Math.floor(Math.random() * 999_999);
    const request: Request = { action, work, seed, schedule: replay?.schedule };
    const running: Running = { action, task: this.lane.send(request, progress => this.advance(running, progress)) };
    this.running = running;
    this.stage.show("busy");
    this.drawProgress(running);
    announce(WORDS[action].doing);
    const { report, analysis, error } = await running.task.response;
    if (this.running !== running) return;
    this.running = undefined;
    if (report) this.present(action, work, report, replay?.step);
    else if (running.stopped) return;
    else if (analysis && !analysis.compiles) this.listener.refused(analysis);
    else this.stage.say("incomplete", "That did not finish", element("p", "", error ?? ""));
  }

  /** Says so at once. If the engine then tells how far it got, that takes the place of this. */
  stop(): void {
    const { running } = this;
    if (!running || running.stopped) return;
    running.stopped = true;
    running.task.stop();
    const tried = running.progress?.done ? ` after ${count(running.progress.done, WORDS[running.action].unit)}` : "";
    this.stage.say("incomplete", "Stopped", element("p", "", `It was stopped${tried}, so nothing is proved.`));
  }

  leave(): void {
    this.running?.task.discard();
    this.running = this.last = undefined;
    this.stage.showOutput("");
  }

  private advance(running: Running, progress: Progress): void {
    if (running !== this.running || running.stopped) return;
    running.progress = progress;
    running.started ??= performance.now();
    // Only the latest is drawn. On a slow device, drawing each would fall ever further behind, and Stop with it.
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      if (running !== this.running || running.stopped) return;
      this.drawProgress(running);
      this.stage.showOutput(progress.output.slice(-LIVE_OUTPUT));
    });
  }

  private drawProgress({ action, progress, started }: Running): void {
    const { done = 0, planned = 0, bytes = 0 } = progress ?? {};
    const seconds = started ? Math.floor((performance.now() - started) / 1000) : 0;
    const mebibytes = Math.floor(bytes / 2 ** 20);
    const figures = [
      done > 0 && count(done, WORDS[action].unit), mebibytes > 0 && `${mebibytes} MiB`, seconds > 0 && `${seconds} s`,
    ];
    find("#doing").textContent = WORDS[action].doing;
    find("#figures").textContent = figures.filter(Boolean).join(" · ");
    find("#endless").hidden = action !== "run" || seconds < PATIENCE;
    const bar = findAs("#bar", HTMLProgressElement);
    if (planned > 0) bar.value = done / planned;
    else bar.removeAttribute("value");
  }

  private present(action: JobAction, work: Work, report: Report, step?: number): void {
    this.last = { work, report };
    const offerTakeOver = () => {
      find("#take-over").hidden = !report.schedules.at(this.stage.view.selected)?.steppable;
    };
    this.stage.onMove = offerTakeOver;
    this.stage.show("result");
    this.stage.showOutput(report.output);
    this.stage.view.load({ ...report.page, title: WORDS[action].title }, 0, step);
    offerTakeOver();
    announce(`${find("#verdict").textContent}. ${report.page.schedules?.[0].message ?? ""}`);
    this.stage.bringIntoView();
  }
}
