import * as vscode from "vscode";

/** VS Code gives code the colours of its theme, which may be dark while the page is light. */
const OWN_COLOURS = "<style>:where(code) { color: inherit; background: none; }</style>";

/** The one HTML report, beside the editor. The page brings its own policy, which lets it load nothing. */
export class ReportPanel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private title = "";

  get isActive(): boolean {
    return this.panel?.active ?? false;
  }

  show(title: string, page: string): void {
    this.title = title;
    this.panel ??= this.open();
    this.panel.title = title;
    this.panel.webview.html = page.replace("</head>", `${OWN_COLOURS}</head>`);
    this.panel.reveal(undefined, true);
  }

  /** Keeps the page, which helps in mending the program, but lets nobody take it for a verdict on the new text. */
  markOutdated(): void {
    if (this.panel) this.panel.title = `Outdated: ${this.title}`;
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private open(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [], retainContextWhenHidden: true };
    const panel = vscode.window.createWebviewPanel("mvm.report", this.title, place, options);
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }
}
