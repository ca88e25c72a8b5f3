import type { Analysis, Problem } from "../engine/protocol.ts";
import { button, element } from "./controls.ts";
import { label } from "./labels.ts";

export interface ProblemActions {
  goTo(problem: Problem): void;
  readAs(dialect: string): void;
}

/** Lists what the compiler said, each with a way to its place. */
export function problemRows({ problems, alternative }: Analysis, actions: ProblemActions): HTMLElement[] {
  const rows = problems.map(problem => {
    const sign = element("b", problem.warning ? "incomplete" : "failed", problem.warning ? "warning" : "error");
    const place = problem.line ? button("link", () => actions.goTo(problem), `line ${problem.line}`) : "";
    return element("p", "problem", sign, " ", place, " ", problem.message);
  });
  if (alternative) {
    const name = label("dialect", alternative);
    const offer = button("link", () => actions.readAs(alternative), `Read it as ${name}`);
    rows.push(element("p", "problem faint", `If this is meant to be ${name}, it compiles as that. `, offer));
  }
  return rows;
}
