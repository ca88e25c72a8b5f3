import { Editor } from "./editor/editor.ts";
import type { Lane } from "./engine/lane.ts";
import type { Analysis, Work } from "./engine/protocol.ts";
import { isSameWork } from "./store/work.ts";
import { element, find } from "./ui/controls.ts";
import { type ProblemActions, problemRows } from "./ui/problems.ts";
import { SettingsForm } from "./ui/settings.ts";

/** The pause in typing after which the text is compiled, in milliseconds. */
const TYPING_PAUSE = 250;

/** The half of the page that holds the program: its text, its settings, and what the compiler says of them. */
export class Desk {
  readonly editor = new Editor(find("#editor"), () => this.changed());
  private readonly settings = new SettingsForm(() => this.changed());
  private timer = 0;
  private isAnalysing = false;
  private analysed?: { work: Work; analysis: Analysis };
  /** A link always names its language. If that is the one detected, the choice is dropped once that is known. */
  private dialectIsHint = false;

  readonly problemActions: ProblemActions = {
    goTo: problem => this.editor.goTo(problem),
    readAs: dialect => {
      this.settings.setDialect(dialect === this.analysed?.analysis.guessed ? "" : dialect);
      this.changed();
    },
  };

  constructor(private readonly lane: Lane, private readonly onChange: () => void) {}

  get work(): Work {
    return { source: this.editor.text, ...this.settings.read() };
  }

  /** The work with its language named, so that it means the same after the guessing has changed. */
  get settledWork(): Work {
    const { work, analysed } = this;
    return analysed && isSameWork(analysed.work, work) ? { ...work, dialect: analysed.analysis.dialect } : work;
  }

  /** Returns the names of any settings that this engine does not have. */
  open(work: Work, dialectIsHint = false): string[] {
    this.editor.open(work.source);
    this.dialectIsHint = dialectIsHint;
    find("#problems").replaceChildren();
    const unknown = this.settings.write(work);
    void this.analyse();
    return unknown;
  }

  /** Has one request out at a time, and asks again if the work has changed meanwhile. */
  async analyse(): Promise<void> {
    if (this.isAnalysing) return;
    this.isAnalysing = true;
    const { work } = this;
    const { analysis, error } = await this.lane.send({ action: "analyse", work }).response;
    this.isAnalysing = false;
    if (!isSameWork(work, this.work)) return this.analyse();
    if (analysis) this.show(analysis);
    else find("#problems").replaceChildren(element("p", "problem incomplete", error ?? ""));
  }

  private changed(): void {
    this.dialectIsHint = false;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.analyse(), TYPING_PAUSE);
    this.onChange();
  }

  private show(analysis: Analysis): void {
    if (this.dialectIsHint && analysis.guessed === analysis.dialect) this.settings.setDialect("");
    this.analysed = { work: this.work, analysis };
    this.settings.show(analysis);
    const isBlank = this.editor.text.trim() === "";
    this.editor.mark(isBlank ? [] : analysis.problems);
    const rows = problemRows(analysis, this.problemActions);
    if (rows.length === 0) rows.push(element("p", "problem faint", element("span", "ok", "✓"), " It compiles."));
    find("#problems").replaceChildren(...(isBlank ? [] : rows));
  }
}
