import type { Goal, Position } from "../engine/protocol.ts";
import { count, element, find } from "./controls.ts";
import { label } from "./labels.ts";

const HOW = "Click a process to let it take one step.";

interface Words { tone: "" | "won"; heading: string; detail: string }

function whileRunning(goal: Goal | undefined): Words {
  switch (goal?.verdict) {
    case undefined:
      return { tone: "", heading: "You are the scheduler", detail: `${HOW} Looking for a way to break it…` };
    case "ok":
      return { tone: "", heading: "You are the scheduler", detail: `${HOW} No schedule breaks this program.` };
    case "incomplete":
      return { tone: "", heading: "You are the scheduler", detail: `${HOW} It is not known whether it can be broken.` };
    case "failed": {
      const par = goal.way ? ` It can be done in ${count(goal.steps, "step")}.` : "";
      return { tone: "", heading: `Challenge: ${label("goal", goal.kinds[0])}`, detail: HOW + par };
    }
  }
}

function wordsFor({ state, at }: Position, goal: Goal | undefined, wasShown: boolean): Words {
  const steps = count(at, "step");
  switch (state) {
    case "running":
      return { ...whileRunning(goal), ...(wasShown && { detail: "Here is one way. Watch which process moves." }) };
    case "failed":
      return wasShown
        ? { tone: "", heading: `That breaks it, in ${steps}`, detail: "Undo to look again, or start again and try." }
        : { tone: "won", heading: `✓ You broke it, in ${steps}!`, detail: "What went wrong is explained below." };
    case "ended": {
      const hint = goal?.verdict === "failed" ? "Another order breaks it. " : "";
      return { tone: "", heading: "The program ended, and nothing went wrong", detail: `${hint}Undo, or start again.` };
    }
    case "full":
      return { tone: "", heading: `A run by hand ends after ${steps}`, detail: "Undo, or start again." };
  }
}

/** Says what there is to try, or how it came out. */
export function drawChallenge(position: Position, goal: Goal | undefined, wasShown: boolean): void {
  const { tone, heading, detail } = wordsFor(position, goal, wasShown);
  const box = find("#challenge");
  if (box.textContent === heading + detail) return; // or a screen reader would say it again at each step
  box.className = tone;
  box.replaceChildren(element("h1", "", heading), element("p", "", detail));
}
