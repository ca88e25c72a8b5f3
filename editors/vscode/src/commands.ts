import { basename } from "node:path";
import * as vscode from "vscode";
import { type Answer, invoke, type Request, type Source } from "./invoke.ts";
import { isShown, markerFor } from "./problems.ts";
import { explainMissingProgram, findProgram } from "./program.ts";
import { ReportPanel } from "./report.ts";
import { type Action, headline, problemsOf, transcript } from "./result.ts";

/** Runs, fuzzes or checks the open file, and shows the last result: as problems, a report and a line of status. */
export class Commands implements vscode.Disposable {
  private readonly problems = vscode.languages.createDiagnosticCollection("mvm results");
  private readonly report = new ReportPanel();
  private readonly status = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  private work?: AbortController;
  private subject?: vscode.TextDocument;
  private isOutdated = false;

  constructor(private readonly log: vscode.OutputChannel) {}

  async perform(action: Action, uri?: vscode.Uri): Promise<void> {
    const document = await this.chooseDocument(uri);
    if (!document) {
      void vscode.window.showInformationMessage("Open a program first: pseudo-code, C, a .mon or a .cm file.");
      return;
    }
    const program = findProgram();
    if (!program) {
      void explainMissingProgram();
      return;
    }
    if (!await saveWithImports(document)) {
      void vscode.window.showErrorMessage("mvm reads programs from disk, and a file could not be saved.");
      return;
    }

    this.work?.abort();
    const work = this.work = new AbortController();
    this.forgetResult();
    this.subject = document;
    this.isOutdated = false;

    const settings = vscode.workspace.getConfiguration("mvm", document);
    const answer = await withProgress(work, {
      program, action, source: sourceOf(document), signal: work.signal, input: settings.get("input", ""),
      options: [...settings.get<string[]>(`${action}Options`, []), ...settings.get<string[]>("options", [])],
    });
    if (this.work === work) await this.show(action, document, answer, work);
  }

  /** A result is about the text as it was, so an edit takes it back. */
  noticeEdit({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    const matters = document === this.subject || this.problems.has(document.uri) || mayBeImported(document);
    if (matters && contentChanges.length > 0) this.forgetResult();
  }

  dispose(): void {
    this.work?.abort();
    this.work = undefined;
    vscode.Disposable.from(this.problems, this.report, this.status).dispose();
  }

  private async chooseDocument(uri?: vscode.Uri): Promise<vscode.TextDocument | undefined> {
    if (uri) return vscode.workspace.openTextDocument(uri);
    const active = vscode.window.activeTextEditor?.document;
    const isReadingResult = this.report.isActive || active?.uri.scheme === "output";
    if (!isReadingResult) return active;
    return this.subject && vscode.workspace.openTextDocument(this.subject.uri);
  }

  private forgetResult(): void {
    this.isOutdated = true;
    this.problems.clear();
    this.status.hide();
    this.report.markOutdated();
  }

  private async show(action: Action, document: vscode.TextDocument, answer: Answer, work: AbortController) {
    const { result, page, standardError } = answer;
    const problems = result ? problemsOf(result) : [];
    const markers = await Promise.all(problems.map(problem => markerFor(problem, document)));
    if (this.work !== work) return;

    this.log.replace(`${standardError}${result ? transcript(action, result) : `mvm ${action} gave no result`}\n`);
    if (result && page) this.report.show(`mvm ${action} ${basename(document.fileName)}`, page);
    else this.report.dispose();
    if (action === "run" || !result || !page) this.log.show(true);
    if (this.isOutdated) {
      this.report.markOutdated();
      return;
    }

    const fresh = markers.filter(marker => !isShown(marker));
    for (const { diagnostic } of fresh) diagnostic.source = `mvm ${action}`;
    this.problems.set(fresh.map(({ uri, diagnostic }) => [uri, [diagnostic]] as const));
    if (result) {
      const name = basename(document.fileName).replaceAll("$(", "\\$("); // or it would name an icon
      this.status.text = `mvm ${action} ${name}: ${headline(action, result)}`;
      this.status.tooltip = document.fileName;
      this.status.show();
    }
  }
}

function withProgress(work: AbortController, request: Request): Thenable<Answer> {
  const options = { location: vscode.ProgressLocation.Notification, title: `mvm ${request.action}`, cancellable: true };
  return vscode.window.withProgress(options, (_, token) => {
    token.onCancellationRequested(() => {
      work.abort();
    });
    return invoke(request).catch((error: unknown) => ({ page: "", standardError: `${String(error)}\n` }));
  });
}

function mayBeImported(document: vscode.TextDocument): boolean {
  return document.uri.scheme === "file" && /\.(mon|cm|inc|h)$/i.test(document.fileName);
}

async function saveWithImports(program: vscode.TextDocument): Promise<boolean> {
  if (program.uri.scheme !== "file") return true;
  const needed = vscode.workspace.textDocuments.filter(document => document === program || mayBeImported(document));
  const saved = await Promise.all(needed.filter(document => document.isDirty).map(document => document.save()));
  return saved.every(Boolean);
}

function sourceOf(document: vscode.TextDocument): Source {
  if (document.uri.scheme === "file") return { path: document.fileName };
  const text = document.getText();
  if (document.languageId === "baci") return { text, dialect: "baci" };
  // VS Code guesses the language of a new tab, and takes much pseudo-code for C. Real C includes a header.
  const isC = ["c", "cpp"].includes(document.languageId) && /^\s*#\s*include\s*</m.test(text);
  return isC ? { text, dialect: "c" } : { text };
}
