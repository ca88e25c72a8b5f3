// A static host and a browser for the tests. They run against dist/, so build first.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, delimiter, extname, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

/** The site is served from a folder, as on most shared hosts. */
const FOLDER = "/course/mvm/";

/** No test depends on speed. This only ends one that would hang. */
const PATIENCE = 90_000;

const TYPES = new Map([
  [".html", "text/html"], [".js", "text/javascript"], [".css", "text/css"], [".svg", "image/svg+xml"],
]);

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap(name => folders.map(folder => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(path => existsSync(path));
  assert.ok(found, "put chromium on the PATH, or its path in CHROMIUM");
  return found;
}

export function launch(): Promise<Browser> {
  const args = ["--disable-gpu", "--disable-quic"];
  return chromium.launch({ executablePath: findChromium(), args, timeout: PATIENCE });
}

export class Host {
  /** A test may hold the engine back, or make it fail. */
  beforeEngine: () => Promise<void> = () => Promise.resolve();
  url = "";

  private readonly server = createServer((request, response) => {
    const name = request.url === FOLDER ? "index.html" : basename(request.url ?? "");
    (name.startsWith("engine") ? this.beforeEngine() : Promise.resolve())
      .then(() => readFile(join(import.meta.dirname, "..", "dist", name)))
      .then(content => {
        const type = TYPES.get(extname(name)) ?? "application/octet-stream";
        response.writeHead(200, { "Content-Type": type, "Cache-Control": "no-store" }).end(content);
      })
      .catch(() => response.writeHead(404).end());
  });

  async start(): Promise<this> {
    await new Promise<void>(resolve => this.server.listen(0, "127.0.0.1", resolve));
    this.url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}${FOLDER}`;
    return this;
  }

  stop(): void {
    this.server.close();
    this.server.closeAllConnections();
  }
}

/** One person at the playground, with a browser profile of their own. */
export class Visit {
  /** Script errors, breaches of the content security policy, and requests for anything but the site's files. */
  readonly faults: string[] = [];

  private constructor(readonly page: Page, readonly host: Host) {
    page.context().setDefaultTimeout(PATIENCE);
    page.on("pageerror", error => this.faults.push(error.message));
    page.on("console", message => {
      if (/Content Security Policy|Trusted/i.test(message.text())) this.faults.push(message.text());
    });
    page.on("request", request => {
      if (!request.url().startsWith(host.url) && !request.url().startsWith("blob:")) this.faults.push(request.url());
    });
  }

  static async begin(browser: Browser, options: BrowserContextOptions = {}): Promise<Visit> {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    return new Visit(await context.newPage(), await new Host().start());
  }

  async end(): Promise<void> {
    await this.page.context().close();
    this.host.stop();
  }

  async open(fragment = ""): Promise<void> {
    await this.page.goto(this.host.url + fragment);
  }

  /** Replaces the editor's text. */
  async paste(text: string): Promise<void> {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async click(name: string | RegExp): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).first().click();
  }

  async act(action: "run" | "fuzz" | "check" | "hand"): Promise<void> {
    await this.page.locator(`#actions [data-action=${action}]`).click();
  }

  /** Steps each of these processes in turn. */
  async step(...names: string[]): Promise<void> {
    for (const name of names) {
      await this.page.locator(".move", { has: this.page.getByText(name, { exact: true }) }).click();
    }
  }

  /** Waits until an element is visible and has a text in it. */
  async sees(selector: string, text: string | RegExp): Promise<void> {
    const found = this.page.locator(selector);
    await found.filter({ hasText: text }).first().waitFor().catch(async () => {
      const stage = await this.page.locator("#stage").innerText();
      assert.fail(`${selector} shows ${JSON.stringify(await found.allInnerTexts())}, not ${String(text)}\n${stage}`);
    });
  }

  /** Makes a link, and returns its fragment. */
  async share(): Promise<string> {
    await this.click("Share");
    await this.page.locator("#share").waitFor();
    const address = await this.page.locator("#share-address").inputValue();
    await this.page.keyboard.press("Escape");
    return new URL(address).hash;
  }
}
