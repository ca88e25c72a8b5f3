import * as vscode from "vscode";
import { locate } from "./locate.ts";

export function findProgram(): string | undefined {
  return locate(vscode.workspace.getConfiguration("mvm").get("path", ""));
}

export async function explainMissingProgram(): Promise<void> {
  const message = "The program mvm was not found. Unpack the release archive for your system, and set mvm.path " +
    "to the mvm in it. Or, with Go and mvm's source, run: go install ./cmd/mvm";
  const choice = await vscode.window.showErrorMessage(message, "Choose the Program", "Open Settings");
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "mvm.path");
  } else if (choice === "Choose the Program") {
    const chosen = await vscode.window.showOpenDialog({ title: "Where is mvm?", openLabel: "Use This Program" });
    if (!chosen?.[0]) return;
    await vscode.workspace.getConfiguration("mvm").update("path", chosen[0].fsPath, vscode.ConfigurationTarget.Global);
  }
}
