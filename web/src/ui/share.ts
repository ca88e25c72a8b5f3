import { encodeLink, type Link, LinkError } from "../store/link.ts";
import { find, findAs, findDialog, onClick } from "./controls.ts";

/** The dialog that makes a link. */
export class ShareDialog {
  private readonly dialog = findDialog("#share");
  private readonly address = findAs("#share-address", HTMLInputElement);
  private readonly withSchedule = findAs("#share-schedule", HTMLInputElement);

  constructor(private readonly current: () => Link) {
    onClick("#open-share", () => void this.open());
    onClick("#share-copy", () => void this.copy());
    this.withSchedule.addEventListener("change", () => void this.draw());
    this.address.addEventListener("focus", () => this.address.select());
  }

  private async open(): Promise<void> {
    this.withSchedule.checked = true;
    await this.draw();
    this.dialog.showModal();
  }

  private async draw(): Promise<void> {
    const { work, shown } = this.current();
    find("#share-shown").hidden = !shown;
    find("#share-shown span").textContent = shown?.as === "hand"
      ? "Open it as a challenge, with the steps taken so far"
      : "Open it at the schedule and step that are shown";
    find("#share-status").textContent = "";
    try {
      const fragment = await encodeLink({ work, shown: this.withSchedule.checked ? shown : undefined });
      this.address.value = new URL(fragment, location.href).href;
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      this.address.value = "";
      find("#share-status").textContent = error.message;
    }
  }

  private async copy(): Promise<void> {
    if (!this.address.value) return;
    try {
      await navigator.clipboard.writeText(this.address.value);
      find("#share-status").textContent = "✓ Copied.";
    } catch {
      // A page that came over plain HTTP has no clipboard.
      this.address.focus();
      find("#share-status").textContent = "The link is selected. Copy it with Ctrl+C.";
    }
  }
}
