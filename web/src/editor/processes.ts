// Shows a run in the editor: each process at the line of its next step, and the line of the last step marked.

import { type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { element, reveal } from "#view/dom.js";
import type { View } from "#view/panels.js";

class Chips extends WidgetType {
  constructor(private readonly frame: View, private readonly actors: Actor[]) {
    super();
  }

  toDOM(): HTMLElement {
    const chips = element("span", "chips", ...this.frame.chips(this.actors, ""));
    chips.setAttribute("aria-hidden", "true"); // they are not part of the text
    return chips;
  }
}

const replaceMarks = StateEffect.define<DecorationSet>();

export const processMarks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, change) {
    if (change.docChanged) return Decoration.none;
    return change.effects.find(effect => effect.is(replaceMarks))?.value ?? marks;
  },
  provide: field => EditorView.decorations.from(field),
});

export function showProcesses(editor: EditorView, frame: View | undefined): void {
  const { doc } = editor.state;
  const lineOf = (place?: Place) => place?.file === 0 && place.line > 0 && place.line <= doc.lines
    ? doc.line(place.line)
    : undefined;
  const standing = new Map<number, Actor[]>();
  for (const [actor, process] of frame?.processes ?? []) {
    const end = lineOf(process)?.to;
    if (end !== undefined) standing.set(end, [...standing.get(end) ?? [], actor]);
  }
  const marks: Range<Decoration>[] = [];
  for (const [end, actors] of standing) {
    if (frame) marks.push(Decoration.widget({ widget: new Chips(frame, actors), side: 1 }).range(end));
  }
  const stepped = lineOf(frame?.before.processes[frame.frame.actor]);
  const blamed = frame?.atEnd ? lineOf(frame.run.schedule.blamed) : undefined;
  if (stepped) marks.push(Decoration.line({ class: "stepped" }).range(stepped.from));
  if (blamed) marks.push(Decoration.line({ class: "blamed" }).range(blamed.from));
  editor.dispatch({ effects: replaceMarks.of(Decoration.set(marks, true)) });

  // This scrolls the editor and never the page, which on a phone is showing the stage.
  const focus = blamed ?? stepped;
  if (!focus || editor.hasFocus) return;
  const { top, height } = editor.lineBlockAt(focus.from);
  reveal(editor.scrollDOM, top, 2 * height);
}
