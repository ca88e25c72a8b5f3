import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentUnit } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import {
  EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers, placeholder,
} from "@codemirror/view";
import type { View } from "#view/panels.js";
import type { Problem } from "../engine/protocol.ts";
import { language } from "./language.ts";
import { processMarks, showProcesses } from "./processes.ts";
import { theme } from "./theme.ts";

const AN_HOUR = 3_600_000;

/** Someone who tabs into the editor can tab out again. Once they type or click, Tab indents, and Escape frees it. */
function letsTabPass(): Extension {
  return EditorView.domEventHandlers({
    focus: (_, view) => view.setTabFocusMode(view.dom.matches(":active") ? false : AN_HOUR),
  });
}

/** Left to itself, Chromium copies the replaced text's colour into an inline style, which the page's policy reports. */
const typesOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(host: HTMLElement, onChange: () => void) {
    this.extensions = [
      lineNumbers(), highlightActiveLine(), highlightSpecialChars(), bracketMatching(), EditorView.lineWrapping,
      language, indentUnit.of("    "), indentOnInput(), history(), theme, letsTabPass(), typesOverSelection,
      processMarks,
      placeholder("Type or paste a program: .mon, textbook pseudo-code, C or BACI."),
      // Ctrl+Enter is the page's.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, indentWithTab]),
      EditorView.contentAttributes.of({ "aria-label": "Program", "aria-description": "Escape, then Tab, leaves" }),
      EditorView.updateListener.of(update => {
        if (update.docChanged) onChange();
      }),
    ];
    // Only in a shadow root does CodeMirror style itself without a <style>, which the page's policy forbids.
    const root = host.attachShadow({ mode: "open" });
    this.view = new EditorView({ root, parent: root, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Starts on another text, with no history. This does not count as a change. */
  open(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTop = 0;
  }

  mark(problems: Problem[]): void {
    const diagnostics = problems.filter(problem => problem.line > 0).map(problem => ({
      ...this.rangeOf(problem),
      severity: problem.warning ? "warning" as const : "error" as const,
      message: problem.message,
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** Shows where the processes stand in a frame of this text's run, or with undefined clears that. */
  showProcesses(frame: View | undefined): void {
    showProcesses(this.view, frame);
  }

  goTo(problem: Problem): void {
    this.view.dispatch({ selection: { anchor: this.rangeOf(problem).from }, scrollIntoView: true });
    this.focus();
  }

  focus(): void {
    this.view.focus();
  }

  private rangeOf({ line, from, to }: Problem): { from: number; to: number } {
    const { doc } = this.view.state;
    const start = doc.line(Math.min(line, doc.lines)).from;
    return { from: Math.min(start + from, doc.length), to: Math.min(start + to, doc.length) };
  }
}
