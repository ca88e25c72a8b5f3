import type { View } from "#view/panels.js";
import { ResultView } from "#view/view.js";
import { announce, element, find } from "./controls.ts";

/** style.css says what each scene shows. */
export type Scene = "welcome" | "guide" | "busy" | "message" | "result" | "hand";

/** The half of the page in which results appear. Searches and runs by hand take turns to use it. */
export class Stage {
  readonly box = find("#stage");
  readonly view = new ResultView(step => this.onMove(step), view => this.onDraw(view));
  /** Hears of each step that the reader picks in the view. */
  onMove: (step: number) => void = () => undefined;

  /** @param onDraw sees each frame that the view draws, and undefined when the view goes */
  constructor(private readonly onDraw: (view: View | undefined) => void) {
    find(".controls").append(find("#take-over"));
  }

  get scene(): Scene {
    return this.box.dataset.scene as Scene;
  }

  show(scene: Scene): void {
    if (scene !== this.scene) {
      this.box.scrollTop = 0;
      this.onDraw(undefined);
    }
    this.view.play(0);
    this.box.dataset.scene = scene;
  }

  say(className: string, heading: string, ...details: (Node | string)[]): void {
    find("#message").replaceChildren(element("h1", className, heading), ...details);
    this.show("message");
    announce(heading);
  }

  /** Shows what a run printed, or hides the box if there is nothing to show. */
  showOutput(text: string): void {
    const box = find("#console pre");
    find("#console").hidden = text === "";
    if (box.textContent !== text) box.textContent = text;
    box.scrollTop = box.scrollHeight;
  }

  /** On a narrow screen the stage is below the editor, and may be out of sight. */
  bringIntoView(): void {
    if (this.box.getBoundingClientRect().left < 1) this.box.scrollIntoView({ block: "start" });
  }
}
