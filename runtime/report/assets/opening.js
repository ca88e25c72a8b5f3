// The top of the view: the verdict, what it rests on, and why.

import { element, fill, find, shorten } from "./dom.js";

/** @type {Record<string, string>} */
const VERDICT_WORDS = { ok: "✓ No failure", failed: "✗ Failed", incomplete: "? Incomplete" };

/** @param {PageData} data */
export function drawHeadline({ verdict, title, reading }) {
  find("#verdict").textContent = VERDICT_WORDS[verdict];
  find("#verdict").className = verdict;
  find("#title").textContent = title;
  const [heading = "", ...assumptions] = reading ?? [];
  find("#reading p").textContent = heading;
  fill("#reading", "ul", assumptions.map(assumption => element("li", "", assumption)));
}

/** @param {PageData} data @param {Schedule | undefined} schedule the one that is shown */
export function drawExplanation(data, schedule) {
  /** @param {string} className @param {(string | undefined)[]} texts */
  const paragraphs = (className, texts) => texts.flatMap(text => text ? [element("p", className, text)] : []);
  find("#explanation").replaceChildren(
    ...paragraphs("message failed", [schedule?.message]),
    ...paragraphs("value faint", schedule?.calls?.length ? schedule.calls : [schedule?.where]),
    ...paragraphs("", schedule?.notes ?? []),
    ...paragraphs(schedule?.message ? "faint" : "", data.summary),
    ...paragraphs("faint", [schedule?.window]),
    ...paragraphs("note", data.notes ?? []),
    ...(schedule?.command ? [element("p", "faint", element("code", "", shorten(schedule.command, 300)))] : []));
}

/**
 * @param {PageData} data
 * @param {number} selected the index of the schedule that is shown
 * @param {(index: number) => void} onPick
 */
export function drawRequirements({ requirements, schedules }, selected, onPick) {
  const rows = (requirements ?? []).map(({ name, kind, verdict, detail }) => {
    const sign = verdict === "holds" ? "✓" : verdict === "fails" ? "✗" : "?";
    const outcome = element("span", verdict.replace(" ", "-"), `${sign} ${verdict}`);
    const cell = element("td", "", outcome, detail ? `: ${detail}` : "");
    const index = (schedules ?? []).findIndex(schedule => schedule.kind === kind);
    if (index >= 0) {
      const button = element("button", "", "Show");
      button.id = `show-${kind}`;
      button.setAttribute("aria-pressed", String(index === selected));
      button.setAttribute("aria-label", `Show how ${name} fails`);
      button.addEventListener("click", () => {
        onPick(index);
        find(`#show-${kind}`).focus();
      });
      cell.append(button);
    }
    return element("tr", "", element("th", "", name), cell);
  });
  // One row, about the failure that is explained beside it, would say nothing new.
  fill("#requirements", "tbody", rows.length > 1 ? rows : []);
}

/** @param {Outcome[]} outcomes */
export function drawOutcomes(outcomes) {
  const most = outcomes[0]?.count ?? 1;
  fill("#outcomes", "tbody", outcomes.map(({ output, count, seed }) => {
    const row = element("tr", "", element("th", "value", output));
    if (count === undefined) return row;
    const bar = element("div", "bar");
    bar.style.width = `${100 * count / most}%`;
    row.append(
      element("td", "count", `${count.toLocaleString("en")} ${count === 1 ? "run" : "runs"}`),
      element("td", "scale", bar),
      element("td", "faint", `seed ${seed}`));
    return row;
  }));
}
