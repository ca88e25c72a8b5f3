import { shorten } from "#view/dom.js";
import type { Example } from "../engine/protocol.ts";
import type { Draft, Drafts } from "../store/drafts.ts";
import { button, element, find, findAs, findDialog, onClick } from "./controls.ts";
import { inOrder, label } from "./labels.ts";

export interface LibraryActions {
  openExample(example: Example): void;
  openDraft(draft: Draft): void;
  openBlank(): void;
}

/** A draft goes by its first line that has words. */
function titleOf({ work }: Draft): string {
  const line = /\p{L}.*/u.exec(work.source.slice(0, 2000))?.[0];
  return line ? shorten(line, 70) : "(empty)";
}

/** The dialog with the reader's drafts and the built-in examples. */
export class Library {
  private readonly dialog = findDialog("#library");
  private readonly filter = findAs("#filter", HTMLInputElement);

  constructor(private readonly drafts: Drafts, private readonly actions: LibraryActions) {
    onClick("#open-library", () => {
      this.filter.value = "";
      this.draw();
      this.dialog.showModal();
    });
    onClick("#new", () => actions.openBlank());
    this.filter.addEventListener("input", () => this.draw());
  }

  private matches(...texts: string[]): boolean {
    const text = texts.join(" ").toLowerCase();
    return this.filter.value.toLowerCase().split(/\s+/).every(word => text.includes(word));
  }

  private draw(): void {
    const drafts = this.drafts.list().filter(draft => this.matches(draft.work.source));
    const examples = CATALOGUE.examples.filter(({ topic, name, summary }) => this.matches(topic, name, summary));
    const draftRows = drafts.map(draft => this.draftRow(draft));
    const groups: [string, HTMLElement[]][] = [["Your drafts, in this browser", draftRows]];
    for (const topic of inOrder("topic", new Set(examples.map(example => example.topic)))) {
      const rows = examples.filter(example => example.topic === topic).map(example => this.exampleRow(example));
      groups.push([label("topic", topic), rows]);
    }
    const shelves = groups.filter(([, rows]) => rows.length > 0)
      .flatMap(([title, rows]) => [element("h3", "", title), element("ul", "", ...rows)]);
    find("#shelves").replaceChildren(...(shelves.length ? shelves : [element("p", "faint", "Nothing matches.")]));
  }

  private entry(title: string, detail: string, open: () => void): HTMLElement {
    const choose = () => {
      this.dialog.close();
      open();
    };
    return button("entry", choose, element("b", "", title), element("span", "faint", detail));
  }

  private exampleRow(example: Example): HTMLElement {
    const open = () => this.actions.openExample(example);
    return element("li", "", this.entry(example.name.replaceAll("_", " "), example.summary, open));
  }

  private draftRow(draft: Draft): HTMLElement {
    const title = titleOf(draft);
    const when = new Date(draft.saved).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const remove = button("close", () => {
      if (!confirm(`Delete the draft “${title}”?`)) return;
      this.drafts.remove(draft);
      this.draw();
      this.filter.focus();
    }, "×");
    remove.setAttribute("aria-label", `Delete the draft ${title}`);
    return element("li", "draft", this.entry(title, when, () => this.actions.openDraft(draft)), remove);
  }
}
