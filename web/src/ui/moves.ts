// The buttons of a run by hand: one for each process, and those that answer a choice within a step.

import type { Option, Position, Question } from "../engine/protocol.ts";
import { button, element, find, setUsable } from "./controls.ts";

/**
 * Each process keeps its button and its place, even after it has ended,
 * so that neither the pointer nor the focus lands on another when the list changes.
 */
export class MoveButtons {
  private readonly box = find("#moves");
  private readonly buttons = new Map<number, { control: HTMLElement; since: number }>();

  constructor(private readonly onPick: (move: number) => void) {}

  clear(): void {
    this.buttons.clear();
    this.box.replaceChildren();
  }

  /** The move of the button that has a digit on it. */
  moveOf(digit: number): number | undefined {
    return [...this.buttons.keys()].at(digit - 1);
  }

  draw({ options, at }: Position): void {
    for (const { move } of options) {
      if (this.buttons.has(move)) continue;
      const control = button("move", () => this.onPick(move));
      this.buttons.set(move, { control, since: at });
      this.box.append(control);
    }
    let digit = 0;
    for (const [move, { control, since }] of this.buttons) {
      const option = options.find(candidate => candidate.move === move);
      const isUndone = !option && at < since;
      if (isUndone) {
        control.remove();
        this.buttons.delete(move);
      } else {
        drawButton(control, ++digit, option);
      }
    }
  }
}

function drawButton(control: HTMLElement, digit: number, option: Option | undefined): void {
  setUsable(control, option?.enabled ?? false);
  control.classList.toggle("last", option?.last ?? false);
  control.classList.toggle("gone", !option);
  const name = option?.name ?? control.querySelector("b")?.textContent ?? "";
  const deed = option ? `${option.enabled ? "▶ " : ""}${option.text}` : "done";
  control.replaceChildren(
    element("b", "", name),
    digit <= 9 ? element("kbd", "", String(digit)) : "",
    element("span", "", deed, " ", element("small", "", option?.line ? `line ${option.line}` : "")));
}

export function drawQuestion(question: Question | undefined, onAnswer: (answer: number) => void): void {
  const box = find("#question");
  box.hidden = !question;
  if (!question) return;
  const answers = question.outcomes.map((outcome, answer) => button("", () => onAnswer(answer), outcome));
  if (answers.length === 0) answers.push(numberForm(question.count, onAnswer));
  box.replaceChildren(element("p", "", "This step can go more than one way. You choose:"), ...answers);
  box.querySelector<HTMLElement>("input, button")?.focus();
}

function numberForm(choices: number, onAnswer: (answer: number) => void): HTMLElement {
  const most = Math.min(choices - 1, Number.MAX_SAFE_INTEGER);
  const input = document.createElement("input");
  Object.assign(input, { type: "number", min: "0", max: String(most), value: "0", required: true });
  const field = element("label", "", `A number from 0 to ${most} `, input);
  const form = element("form", "", field, " ", element("button", "", "Go"));
  form.addEventListener("submit", event => {
    event.preventDefault();
    onAnswer(input.valueAsNumber);
  });
  return form;
}
