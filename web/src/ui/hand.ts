import type { Lane, Task } from "../engine/lane.ts";
import type { Analysis, Goal, Position, Step, Work } from "../engine/protocol.ts";
import type { Shown } from "../store/link.ts";
import { drawChallenge } from "./challenge.ts";
import { element, find, onClick, setUsable } from "./controls.ts";
import { drawQuestion, MoveButtons } from "./moves.ts";
import type { Stage } from "./stage.ts";

/** A way is shown at this many milliseconds a step, or faster if it would take longer than LONGEST_SHOW. */
const SHOW_INTERVAL = 800, LONGEST_SHOW = 20_000;

/** A place in a run by hand, and perhaps a step to take from there. */
interface Destination { schedule: string; at: number; step?: Step }

/** One program's run by hand. */
interface Game {
  work: Work;
  position?: Position;
  search?: Task;
  goal?: Goal;
  /** Set while the steps are those of the way that the page showed. */
  wasShown: boolean;
  /** Clicks may come faster than answers, so each waits for the last. */
  queue: Promise<void>;
}

/** Be the scheduler: the reader picks each step, and the page says when that has broken the program. */
export class Hand {
  private game?: Game;
  private readonly buttons = new MoveButtons(move => this.step(() => move));
  /** Counts what the reader has done, so that a way that is being shown can tell when to stop. */
  private deeds = 0;

  constructor(
    private readonly lanes: { quick: Lane; slow: Lane },
    private readonly stage: Stage,
    private readonly onRefused: (analysis: Analysis) => void,
  ) {
    onClick("#undo", () => this.seek(at => at - 1));
    onClick("#redo", () => this.seek(at => at + 1));
    onClick("#restart", () => this.restart());
    onClick("#show-way", () => void this.showWay());
  }

  get shown(): Shown | undefined {
    const position = this.game?.position;
    return position && { as: "hand", schedule: position.schedule, step: position.at };
  }

  async start(work: Work, from?: Shown): Promise<void> {
    this.leave();
    const game: Game = { work, wasShown: false, queue: Promise.resolve() };
    this.game = game;
    this.stage.say("faint", "Starting…");
    this.stage.onMove = step => this.seek(() => step);
    await this.visit(game, { schedule: from?.schedule ?? "", at: from?.step ?? 0 });
    if (this.game !== game || !game.position) return;
    this.stage.bringIntoView();
    game.search = this.lanes.slow.send({ action: "goal", work });
    game.goal = (await game.search.response).goal ?? { verdict: "incomplete", kinds: [], way: "", steps: 0 };
    if (this.game !== game) return;
    this.drawGoal(game);
    // The steps so far may already make a loop of the kind that was found.
    await this.go(position => position.at > 0 && !position.question ? position : undefined);
  }

  leave(): void {
    this.deeds++;
    this.game?.search?.discard();
    this.game = undefined;
    this.buttons.clear();
  }

  press(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (/^[1-9]$/.test(event.key)) this.step(() => this.buttons.moveOf(Number(event.key)));
    else if (event.key === "ArrowLeft") this.seek(at => at - 1);
    else if (event.key === "ArrowRight") this.seek(at => at + 1);
    else return;
    event.preventDefault();
  }

  /** @param pick is asked only when the earlier steps have been taken, since they may start the process */
  private step(pick: () => number | undefined, answers: number[] = []): void {
    this.deeds++;
    void this.go(({ schedule, at, options }, game) => {
      const option = options.find(({ move }) => move === pick());
      if (!option?.enabled) return undefined;
      game.wasShown = false;
      return { schedule, at, step: { move: option.move, answers } };
    });
  }

  private seek(target: (at: number) => number): void {
    this.deeds++;
    void this.go(({ schedule, at, length }) => ({ schedule, at: Math.max(0, Math.min(target(at), length)) }));
  }

  private restart(): void {
    this.deeds++;
    void this.go((_, game) => {
      game.wasShown = false;
      return { schedule: "", at: 0 };
    });
  }

  private async showWay(): Promise<void> {
    const { game } = this, goal = game?.goal;
    if (!game || !goal?.way) return;
    const deeds = ++this.deeds;
    game.wasShown = true;
    for (let at = 0; at <= goal.steps && deeds === this.deeds; at++) {
      await this.go(() => ({ schedule: goal.way, at }));
      if (game.position?.state !== "running") return;
      await new Promise(resume => setTimeout(resume, Math.min(SHOW_INTERVAL, LONGEST_SHOW / goal.steps)));
    }
  }

  /** Goes where choose says, from wherever the earlier clicks have led. */
  private async go(choose: (from: Position, game: Game) => Destination | undefined): Promise<void> {
    const { game } = this;
    if (!game) return;
    game.queue = game.queue.then(async () => {
      const destination = this.game === game && game.position && choose(game.position, game);
      if (destination) await this.visit(game, destination);
    });
    await game.queue;
  }

  private async visit(game: Game, { schedule, at, step }: Destination): Promise<void> {
    const hand = { at, step, kinds: game.goal?.kinds ?? [] };
    const task = this.lanes.quick.send({ action: "hand", work: game.work, schedule, hand });
    const { position, analysis, error } = await task.response;
    if (this.game !== game) return;
    game.position = position;
    if (position) this.draw(game, position, step);
    else if (analysis && !analysis.compiles) this.onRefused(analysis);
    else this.stage.say("incomplete", "That step could not be taken", element("p", "", error ?? ""));
  }

  private draw(game: Game, position: Position, step: Step | undefined): void {
    const wasAsking = find("#question").contains(document.activeElement);
    this.stage.show("hand");
    this.stage.box.dataset.state = position.state;
    this.stage.view.load(position.page, 0, position.at);
    this.buttons.draw(position);
    drawQuestion(position.question, answer => {
      if (step) this.step(() => step.move, [...step.answers, answer]);
    });
    if (wasAsking && !position.question) this.stage.box.focus({ preventScroll: true });
    setUsable(find("#undo"), position.at > 0);
    setUsable(find("#redo"), position.at < position.length);
    setUsable(find("#restart"), position.length > 0);
    this.drawGoal(game);
  }

  private drawGoal({ position, goal, wasShown }: Game): void {
    find("#show-way").hidden = !goal?.way;
    if (position) drawChallenge(position, goal, wasShown);
  }
}
