import { element, find } from "#view/dom.js";

export { element, find };

/** Finds an element that index.html has, and that is of a certain class. */
export function findAs<T extends Element>(selector: string, type: new () => T): T {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} ${selector}`);
  return found;
}

export function button(className: string, act: () => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", className, ...children);
  made.setAttribute("type", "button");
  made.addEventListener("click", act);
  return made;
}

export function onClick(selector: string, act: () => void): void {
  find(selector).addEventListener("click", act);
}

/** Unlike a disabled button, this one keeps the focus, so that the keyboard does not lose its place. */
export function setUsable(control: HTMLElement, usable: boolean): void {
  control.setAttribute("aria-disabled", String(!usable));
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Tells a screen reader. */
export function announce(text: string): void {
  find("#announcer").textContent = text;
}

/** Shows a line across the top of the page, perhaps with one thing to do about it. */
export function showNotice(kind: "info" | "trouble", text: string, action?: { label: string; act: () => void }): void {
  const close = button("close", hideNotice, "×");
  close.setAttribute("aria-label", "Dismiss");
  const notice = find("#notice");
  notice.className = kind;
  notice.replaceChildren(element("span", "", text), action ? button("", action.act, action.label) : "", close);
  notice.hidden = false;
}

export function hideNotice(): void {
  find("#notice").hidden = true;
}

/** Makes a dialog close by its button, and by a click beside it. */
export function findDialog(selector: string): HTMLDialogElement {
  const dialog = findAs(selector, HTMLDialogElement);
  onClick(`${selector} .close`, () => dialog.close());
  dialog.addEventListener("mousedown", event => {
    if (event.target === dialog) dialog.close();
  });
  return dialog;
}
