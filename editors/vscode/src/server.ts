import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { explainMissingProgram, findProgram } from "./program.ts";

/** C is left out: most C files are not meant for mvm, and its errors would only be noise there. */
const SERVED = [
  { language: "mon", scheme: "file" },
  { language: "mon", scheme: "untitled" },
  { language: "baci", scheme: "file" },
];

/** Keeps `mvm lsp` running, from the time that a file needs it. */
export class LanguageServer {
  private client?: LanguageClient;
  private wasNeeded = false;
  /** Starts and stops take turns. */
  private lastChange = Promise.resolve();

  constructor(private readonly log: vscode.OutputChannel) {}

  startFor(document: vscode.TextDocument): void {
    if (this.wasNeeded || !vscode.languages.match(SERVED, document)) return;
    this.wasNeeded = true;
    this.restart();
  }

  restart(): void {
    if (!this.wasNeeded) return;
    this.lastChange = this.stop().then(() => this.start());
  }

  async stop(): Promise<void> {
    await this.lastChange;
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch(() => undefined); // it fails if the server has ended already
  }

  private async start(): Promise<void> {
    const command = findProgram();
    if (!command) {
      void explainMissingProgram();
      return;
    }
    const options = { documentSelector: SERVED, outputChannel: this.log };
    this.client = new LanguageClient("mvm", "mvm", { command, args: ["lsp"] }, options);
    await this.client.start().catch(() => undefined); // the client tells the user itself
  }
}
