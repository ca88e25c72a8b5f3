// The table of the steps that led to a failure, as the terminal prints it.

import { element, fill, find, reveal } from "./dom.js";

/** With more processes than this, they share a column. */
const MOST_COLUMNS = 3;

/** @param {StepTable | null | undefined} table @param {(step: number) => void} onPick */
export function drawSteps(table, onPick) {
  if (!table) {
    fill("#steps", "table", []);
    return;
  }
  const sideBySide = table.processes.length <= MOST_COLUMNS;
  const headings = ["step", ...(sideBySide ? table.processes : ["process", "does"]), ...table.variables];
  const rows = table.rows.map(row => {
    const cells = row.remark ? [remarkCell(row.remark, headings.length - 1)] : stepCells(table, row, sideBySide);
    const line = element("tr", "", element("td", "", row.number), ...cells);
    const step = row.number.split("-").at(-1);
    if (step) {
      line.dataset.step = step;
      line.addEventListener("click", () => onPick(Number(step)));
    }
    return line;
  });
  const head = element("tr", "", ...headings.map(heading => element("th", "", heading)));
  fill("#steps", "table", [element("thead", "", head), element("tbody", "", ...rows)]);
}

/** @param {string} remark @param {number} columns */
function remarkCell(remark, columns) {
  const cell = element("td", "faint", remark.replace(/^---- (.*) ----$/, "↻ $1"));
  cell.setAttribute("colspan", String(columns));
  return cell;
}

/** @param {StepTable} table @param {StepRow} row @param {boolean} sideBySide */
function stepCells(table, row, sideBySide) {
  const deed = element("td", "", row.text, " ", element("small", "", row.line && `line ${row.line}`));
  const deeds = sideBySide
    ? table.processes.map((_, process) => process === row.process ? deed : element("td", ""))
    : [element("td", "value", table.processes[row.process]), deed];
  return [...deeds, ...row.values.map(value => element("td", "value", value))];
}

/** @param {number} step */
export function markStep(step) {
  for (const row of find("#steps").querySelectorAll("tr")) {
    const isHere = row.dataset.step === String(step);
    row.classList.toggle("here", isHere);
    // The heading stays on top, and covers one row.
    if (isHere) reveal(find("#steps > div"), row.offsetTop - row.offsetHeight, 2 * row.offsetHeight);
  }
}
