import { dirname, resolve } from "node:path";
import * as vscode from "vscode";
import { UNSAVED } from "./invoke.ts";
import { extent, type Problem } from "./result.ts";

const SEVERITIES = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  note: vscode.DiagnosticSeverity.Information,
};

export interface Marker {
  uri: vscode.Uri;
  diagnostic: vscode.Diagnostic;
}

/** Puts a problem on its line: in the program, or in a file that the program imports. */
export async function markerFor(problem: Problem, program: vscode.TextDocument): Promise<Marker> {
  const document = problem.line ? await documentNamed(problem.file, program) : undefined;
  const severity = SEVERITIES[problem.severity];
  if (!document || !problem.line) {
    // It has no place, or one in a library that is built into mvm.
    const place = problem.line ? `${problem.file ?? ""}:${problem.line}: ` : "";
    const diagnostic = new vscode.Diagnostic(program.lineAt(0).range, place + problem.message, severity);
    return { uri: program.uri, diagnostic };
  }
  const line = Math.min(problem.line, document.lineCount) - 1;
  const [start, end] = extent(document.lineAt(line).text, problem.column);
  const diagnostic = new vscode.Diagnostic(new vscode.Range(line, start, line, end), problem.message, severity);
  return { uri: document.uri, diagnostic };
}

async function documentNamed(name: string | undefined, program: vscode.TextDocument) {
  if (!name || name === UNSAVED) return program;
  try {
    return await vscode.workspace.openTextDocument(resolve(dirname(program.fileName), name));
  } catch {
    return undefined;
  }
}

/** Whether the language server shows the same already, as it does a .mon file's compile errors. */
export function isShown({ uri, diagnostic }: Marker): boolean {
  const { message, range } = diagnostic;
  const others = vscode.languages.getDiagnostics(uri);
  return others.some(other => other.message === message && other.range.start.line === range.start.line);
}
