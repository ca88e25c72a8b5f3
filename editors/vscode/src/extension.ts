// The extension knows nothing about programs. As you type, `mvm lsp` answers (server.ts); on a command,
// `mvm run`, `fuzz` or `check` does, with JSON for the problems and a page for the report (commands.ts).

import * as vscode from "vscode";
import { Commands } from "./commands.ts";
import { LanguageServer } from "./server.ts";

let running: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("mvm");
  const serverLog = vscode.window.createOutputChannel("mvm language server");
  const commands = new Commands(log);
  const server = running = new LanguageServer(serverLog);

  for (const action of ["run", "fuzz", "check"] as const) {
    const perform = (target: unknown) => commands.perform(action, target instanceof vscode.Uri ? target : undefined);
    context.subscriptions.push(vscode.commands.registerCommand(`mvm.${action}`, perform));
  }
  context.subscriptions.push(
    commands, log, serverLog,
    vscode.workspace.onDidChangeTextDocument(event => commands.noticeEdit(event)),
    vscode.workspace.onDidOpenTextDocument(document => server.startFor(document)),
    vscode.workspace.onDidChangeConfiguration(event => {
      if (event.affectsConfiguration("mvm.path")) server.restart();
    }),
  );
  for (const document of vscode.workspace.textDocuments) server.startFor(document);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
