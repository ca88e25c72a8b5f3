// What `mvm --json` prints, and what an editor makes of it. docs/commands.md describes the fields.

export interface Result {
  version: number;
  verdict: "ok" | "failed" | "incomplete" | "invalid";
  reason?: string;
  failures: Failure[];
  diagnostics: (Place & { severity: "error" | "warning"; message: string })[];
  notes?: (Place & { message: string })[];
  output?: string;
}

/** Lines and columns count from 1, and a column counts code points. Either is 0 or absent if there is none. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
}

interface Failure extends Place {
  kind: string;
  message: string;
  explanation?: string[];
  blocked?: (Place & { process: string; status: string })[];
}

export interface Problem extends Place {
  severity: "error" | "warning" | "note";
  message: string;
}

export type Action = "run" | "fuzz" | "check";

/** Gives nothing for a text that some other program printed, or that was cut short. */
export function parseResult(text: string): Result | undefined {
  let parsed: Partial<Result> | null;
  try {
    parsed = JSON.parse(text) as Partial<Result> | null;
  } catch {
    return undefined;
  }
  const isResult = parsed?.version === 1 && Array.isArray(parsed.failures) && Array.isArray(parsed.diagnostics);
  return isResult ? (parsed as Result) : undefined;
}

export function problemsOf(result: Result): Problem[] {
  const failures = result.failures.flatMap(problemsOfFailure);
  const placedNotes = (result.notes ?? []).filter(note => note.line);
  return [...failures, ...result.diagnostics, ...placedNotes.map((note): Problem => ({ ...note, severity: "note" }))];
}

/** A deadlock is marked once on each line at which somebody waits. Only the first mark has the whole explanation. */
function problemsOfFailure(failure: Failure): Problem[] {
  const { file, line, column, message, explanation = [], blocked = [] } = failure;
  const whole = [message, ...explanation].join("\n");
  if (line || blocked.length === 0) return [{ file, line, column, severity: "error", message: whole }];
  const byLine = new Map<string, Problem>();
  for (const { process, status, ...place } of blocked) {
    const key = `${place.file ?? ""}:${place.line ?? 0}`;
    const text = byLine.size === 0 ? whole : `deadlock: ${process} ${status}`;
    if (!byLine.has(key)) byLine.set(key, { ...place, severity: "error", message: text });
  }
  return [...byLine.values()];
}

/** Where to underline in a line, in UTF-16 units: from the column, or else the first word, to the last word. */
export function extent(lineText: string, column = 0): [start: number, end: number] {
  const indentation = lineText.length - lineText.trimStart().length;
  const start = column > 0 ? Array.from(lineText).slice(0, column - 1).join("").length : indentation;
  return [start, Math.max(start, lineText.trimEnd().length)];
}

/** One line that claims no more than was shown. */
export function headline(action: Action, result: Result): string {
  switch (result.verdict) {
    case "failed":
      return "the program fails";
    case "invalid":
      return "the program or the options have an error";
    case "incomplete":
      return "stopped early, with no verdict";
    case "ok":
      return {
        run: "no failure on this one schedule",
        fuzz: "no failure in the schedules tried, which is not a proof",
        check: "no failure on any schedule; the report says what was judged",
      }[action];
  }
}

/** The program's output and what went wrong, for the Output panel. */
export function transcript(action: Action, result: Result): string {
  const lines = result.output ? [result.output.replace(/\n$/, ""), ""] : [];
  for (const { file, line, severity, message } of problemsOf(result)) {
    lines.push(line ? `${file ?? ""}:${line}: ${severity}: ${message}` : `${severity}: ${message}`);
  }
  const reason = result.reason ? ` (${result.reason})` : "";
  return [...lines, `mvm ${action}: ${headline(action, result)}${reason}`].join("\n");
}
