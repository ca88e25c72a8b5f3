import { shorten } from "#view/dom.js";
import { Desk } from "./desk.ts";
import { engineSource } from "./engine/download.ts";
import { Lane } from "./engine/lane.ts";
import type { Analysis, Example, Work } from "./engine/protocol.ts";
import { type Draft, Drafts } from "./store/drafts.ts";
import { decodeLink, type Link, LinkError, type Shown } from "./store/link.ts";
import { element, find, hideNotice, onClick, showNotice } from "./ui/controls.ts";
import { Hand } from "./ui/hand.ts";
import { type JobAction, Jobs } from "./ui/jobs.ts";
import { Library } from "./ui/library.ts";
import { problemRows } from "./ui/problems.ts";
import { ShareDialog } from "./ui/share.ts";
import { Stage } from "./ui/stage.ts";
import welcome from "./welcome.mon";

type Action = JobAction | "hand";

/** Compiling, or one step by hand, is given this many milliseconds. */
const QUICK_LIMIT = 30_000;

const EXAMPLE_PREFIX = "#example=";

/** The page: it opens programs on the desk, keeps what is typed, and sends it to the stage. */
export class Playground {
  private readonly engine = engineSource({
    progress: fraction => this.sayOfEngine(`Loading the engine… ${Math.floor(100 * fraction)}%`),
    done: () => this.sayOfEngine(""),
    failed: reason => {
      this.sayOfEngine("");
      showNotice("trouble", reason, { label: "Try again", act: () => this.retry() });
    },
  });
  // Two workers, so that errors are still marked while a search runs.
  private readonly lanes = { quick: new Lane(this.engine, QUICK_LIMIT), slow: new Lane(this.engine) };
  private readonly drafts = new Drafts();
  private readonly desk = new Desk(this.lanes.quick, () => this.changed());
  private readonly stage = new Stage(view => this.desk.editor.showProcesses(this.isStale ? undefined : view));
  private readonly hand = new Hand(this.lanes, this.stage, analysis => this.refused(analysis));
  private readonly jobs = new Jobs(this.lanes.slow, this.stage, {
    refused: analysis => this.refused(analysis),
    takeOver: (work, shown) => this.perform("hand", work, shown),
  });
  private lastAction: Action = "check";
  /** Set once the program differs from the one that the stage shows. */
  private isStale = false;

  start(): void {
    new ShareDialog(() => this.link());
    new Library(this.drafts, {
      openExample: example => this.openExample(example),
      openDraft: draft => this.openDraft(draft),
      openBlank: () => {
        this.open({ source: "" }, "");
        this.desk.editor.focus();
      },
    });
    for (const control of document.querySelectorAll<HTMLElement>("[data-action]")) {
      control.addEventListener("click", () => this.act(control.dataset.action as Action));
    }
    onClick("#help", () => {
      this.clearStage();
      this.stage.show("guide");
      this.stage.bringIntoView();
    });
    onClick("#again", () => this.act(this.lastAction));
    document.addEventListener("keydown", event => this.press(event));
    addEventListener("hashchange", () => void this.followAddress());
    addEventListener("beforeunload", event => {
      if (this.drafts.hasUnstored) event.preventDefault();
    });
    void this.followAddress();
  }

  private sayOfEngine(text: string): void {
    find("#engine").textContent = text;
  }

  private retry(): void {
    hideNotice();
    void this.desk.analyse();
  }

  private async followAddress(): Promise<void> {
    const { hash } = location;
    if (hash === "") return this.openLast();
    try {
      if (hash.startsWith(EXAMPLE_PREFIX)) {
        const example = CATALOGUE.examples.find(({ name }) => hash === EXAMPLE_PREFIX + name);
        if (!example) throw new LinkError("This link names an example that this playground does not have.");
        this.openExample(example);
      } else {
        const link = await decodeLink(hash);
        if (hash === location.hash) this.openLink(link);
      }
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      if (this.desk.editor.text === "") this.openLast();
      showNotice("trouble", error.message);
    }
  }

  private openLast(): void {
    const draft = this.drafts.last();
    if (draft) return this.openDraft(draft);
    this.open({ source: welcome }, "");
    this.stage.show("welcome");
  }

  private openDraft(draft: Draft): void {
    this.open(draft.work, "");
    this.drafts.use(draft);
  }

  private openExample({ name, work }: Example): void {
    this.open(work, EXAMPLE_PREFIX + name);
    this.offerDraft("an example");
  }

  private openLink({ work, shown }: Link): void {
    const unknown = this.open(work, location.hash, true);
    this.offerDraft("a shared program");
    if (unknown.length > 0) {
      const names = shorten(unknown.join(", "), 100);
      showNotice("trouble", `The link has settings that this playground lacks, so they were left out: ${names}.`);
    } else if (shown) {
      this.perform(shown.as, this.desk.work, shown);
    }
  }

  /** Puts a program on the desk. It becomes a draft of its own only when it is changed. */
  private open(work: Work, address: string, dialectIsHint = false): string[] {
    this.setAddress(address);
    this.clearStage();
    this.stage.show("guide");
    hideNotice();
    this.drafts.use(undefined);
    return this.desk.open(work, dialectIsHint);
  }

  private offerDraft(what: string): void {
    const draft = this.drafts.last();
    if (!draft) return;
    const action = { label: "Back to my draft", act: () => this.openDraft(draft) };
    showNotice("info", `This is ${what}. Your own draft is safe, even if you change this.`, action);
  }

  private setAddress(fragment: string): void {
    if (location.hash !== fragment) history.replaceState(null, "", location.pathname + location.search + fragment);
  }

  private changed(): void {
    const wasWarned = this.drafts.hasUnstored;
    this.drafts.save(this.desk.work);
    if (this.drafts.hasUnstored && !wasWarned) {
      showNotice("trouble", "Your draft will not survive a reload: this browser’s storage is full, or turned off.");
    }
    this.setAddress(""); // so that a reload opens the draft
    if (this.stage.scene === "welcome") this.stage.show("guide");
    this.setStale(true);
  }

  private setStale(isStale: boolean): void {
    this.isStale = isStale;
    find("#stale").hidden = !isStale;
  }

  private clearStage(): void {
    this.jobs.leave();
    this.hand.leave();
    this.setStale(false);
  }

  /** A click on a button moves the focus to the stage, whose keys then work. */
  private act(action: Action): void {
    this.perform(action, this.desk.work);
    this.stage.box.focus({ preventScroll: true });
    this.stage.bringIntoView();
  }

  private perform(action: Action, work: Work, shown?: Shown): void {
    const takesOverStale = this.isStale && shown !== undefined;
    this.clearStage();
    this.setStale(takesOverStale);
    this.lastAction = action === "replay" ? "check" : action;
    for (const control of find("#actions").querySelectorAll<HTMLElement>("[data-action]")) {
      control.classList.toggle("current", control.dataset.action === action);
    }
    if (work.source.trim() === "") {
      this.stage.say("", "There is no program yet", element("p", "", "Type or paste one, or open an example."));
    } else if (action === "hand") {
      void this.hand.start(work, shown);
    } else {
      void this.jobs.start(action, work, shown);
    }
  }

  private refused(analysis: Analysis): void {
    this.stage.say("failed", "The program does not compile", ...problemRows(analysis, this.desk.problemActions));
  }

  private link(): Link {
    const shown = this.isStale ? undefined : this.jobs.shown ?? this.hand.shown;
    return { work: this.desk.settledWork, shown };
  }

  private press(event: KeyboardEvent): void {
    const { target } = event;
    if (!(target instanceof Element) || target.closest("dialog")) return;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      this.perform(this.lastAction, this.desk.work);
    } else if (event.key === "Escape") {
      this.jobs.stop();
    } else if (!target.closest("#desk, [type=number]")) {
      if (this.stage.scene === "result") this.stage.view.press(event);
      if (this.stage.scene === "hand") this.hand.press(event);
    }
  }
}
