// The playground's flows, in Chromium. Each also fails on a script error, a breach of the content security
// policy, or a request for anything but the site's own files.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import type { BrowserContextOptions } from "playwright-core";
import { encodeLink } from "../src/store/link.ts";
import { launch, Visit } from "./harness.ts";
import samples from "./links.json" with { type: "json" };
import { BACI, C, FLOOD, MARKUP, PRINTS_MARKUP, PSEUDO_CODE, VAST } from "./programs.ts";

const browser = await launch();
after(() => browser.close());

function flow(name: string, run: (visit: Visit) => Promise<void>, options?: BrowserContextOptions): void {
  test(name, async () => {
    const visit = await Visit.begin(browser, options);
    try {
      await run(visit);
      assert.deepEqual(visit.faults, []);
    } finally {
      await visit.end();
    }
  });
}

flow("the first visit is one click from its bug, whose link opens at the same step", async visit => {
  await visit.open();
  await visit.click("Find the bug");
  await visit.sees("#explanation", "A lost update");
  await visit.sees("#steps", "reads balance (0)");
  await visit.page.keyboard.press("ArrowLeft");
  await visit.page.keyboard.press("ArrowLeft");
  await visit.sees("#variables", "10 ◀ was 0");
  const fragment = await visit.share();
  await visit.open("#example=peterson");
  await visit.act("check");
  await visit.sees("#requirements", "mutual exclusion✓ holds");
  await visit.click("Settings");
  await visit.page.locator("#set-memory").selectOption("tso");
  await visit.click("Done");
  await visit.sees("#stale", "You have changed");
  await visit.act("fuzz");
  await visit.sees("#explanation", "still in its store buffer");

  await visit.open(fragment);
  await visit.sees("#explanation", "A lost update");
  await visit.sees("#sentence", "Step 4 of 6");
  await visit.click("Take over");
  await visit.sees("#sentence", "Step 4 of 4");
});

flow("the editor works before the engine arrives, and after it has failed to", async visit => {
  let fail = () => undefined as unknown;
  const held = new Promise<void>((_, reject) => fail = reject);
  visit.host.beforeEngine = () => held;
  await visit.open();
  await visit.paste("int x;\nvoid main() { print(y); }");
  await visit.sees("#engine", "Loading the engine");
  await visit.sees(".cm-content", "print(y)");
  fail();
  await visit.sees("#notice", "could not be loaded");
  visit.host.beforeEngine = () => Promise.resolve();
  await visit.click("Try again");
  await visit.sees("#problems", /error line 2 .*\by\b/);
  await visit.sees(".cm-lintRange-error", /^y$/);
  await visit.act("run");
  await visit.sees("#message", "does not compile");
});

flow("pasted text is taken for its language, which can be changed", async visit => {
  await visit.open();
  const detected = () => visit.page.locator("#dialect option:checked");
  for (const [source, language, finding] of [
    [PSEUDO_CODE, "pseudo-code", /assuming:[^]*mutual exclusion broken/],
    [C, "C with pthreads", /assertion failed[^]*lost update/],
    [BACI, "BACI", /Every schedule was tried/],
  ] as const) {
    await visit.paste(source);
    await detected().filter({ hasText: language }).waitFor({ state: "attached" });
    await visit.act("check");
    await visit.sees("#view", finding);
  }
  await visit.act("run");
  await visit.sees("#console", "n is 2");
  await visit.page.locator("#dialect").selectOption("mon");
  await visit.sees("#problems", "error");
  await visit.click("Read it as BACI C--");
  await visit.sees("#problems", "It compiles");
});

flow("a program is broken by hand, with the keyboard alone", async visit => {
  const { keyboard } = visit.page;
  const hasFocus = (selector: string) => visit.page.locator(`${selector}:focus`).count();
  await visit.open();
  for (let presses = 0; !await hasFocus("#actions [data-action=hand]"); presses++) {
    assert.ok(presses < 20, "Tab does not get past the editor");
    await keyboard.press("Tab");
  }
  await keyboard.press("Enter");
  await visit.sees("#challenge", "make an assertion fail");
  await keyboard.type("122331");
  await visit.sees("#challenge", "nothing went wrong");
  for (let i = 0; i < 4; i++) await keyboard.press("ArrowLeft");
  await visit.sees("#sentence", "Step 2 of 2");
  await keyboard.type("3231");
  await visit.sees("#challenge", "You broke it, in 6 steps");
  await visit.sees("#explanation", "A lost update");

  await visit.paste("x");
  await keyboard.press("Tab");
  assert.equal(await visit.page.locator(".cm-content").textContent(), "    x");
  await keyboard.press("Escape");
  await keyboard.press("Tab");
  assert.equal(await hasFocus(".cm-content"), 0);
});

flow("stepping shows the queues, asks about choices, and can show a way", async visit => {
  await visit.open("#example=hand_over");
  await visit.act("hand");
  await visit.sees("#challenge", "No schedule breaks this program");
  await visit.step("main", "walker()", "keeper()");
  await visit.sees(".door", "keeper()");
  await visit.step("walker()", "walker()");
  await visit.sees(".room", "condition openedwalker()");
  await visit.step("keeper()", "keeper()", "keeper()");
  await visit.sees(".room", /insidewalker\(\)next queue \(next_count = 1\)keeper\(\)/);

  await visit.open("#example=opposite_order");
  await visit.act("hand");
  await visit.click("Show me a way");
  await visit.sees("#challenge", "That breaks it");
  await visit.sees("#waits", "Who waits for whom");
  await visit.sees("#semaphores", "queue:p1()");
  await visit.click("◀ Undo");
  await visit.sees("#sentence", "Step 4 of 4");

  await visit.paste("int x; void main() { x = random(3); }");
  await visit.act("hand");
  await visit.step("main");
  await visit.click("random(3) gives 2");
  await visit.step("main");
  await visit.sees("#variables", "2 ◀ was 0");
});

flow("a draft survives a reload, a link, a change to the link's program, and another tab", async visit => {
  await visit.open();
  await visit.paste("// my homework");
  await visit.page.reload();
  await visit.sees(".cm-content", "my homework");
  await visit.open(await encodeLink({ work: { source: "// from a friend" } }));
  await visit.sees(".cm-content", "from a friend");
  await visit.paste("// from a friend, changed");
  await visit.click("Back to my draft");
  await visit.sees(".cm-content", "my homework");

  const other = await visit.page.context().newPage();
  await other.goto(visit.host.url);
  await other.getByRole("button", { name: /^Examples/ }).click();
  await other.getByRole("button", { name: /^my homework/ }).click();
  await other.locator(".cm-content").fill("// in another tab");
  await other.close();
  await visit.paste("// my homework, done");
  await visit.click(/^Examples/);
  for (const title of ["homework, done", "another tab", "friend, changed"]) await visit.sees(".draft", title);
});

flow("the stored links still show what they showed", async visit => {
  for (const { fragment, shows } of samples) {
    await visit.open(fragment);
    for (const text of shows) await visit.sees("main", text);
  }
});

flow("text stays text, and a huge or damaged link is refused", async visit => {
  await visit.open(await encodeLink({ work: { source: PRINTS_MARKUP, dialect: MARKUP } }));
  await visit.sees("#notice", MARKUP);
  await visit.act("run");
  for (const panel of ["#console", "#explanation", "#source", "#variables"]) await visit.sees(panel, MARKUP);
  await visit.act("hand");
  await visit.step("main", "main");
  await visit.sees("#moves", "<img");
  assert.equal(await visit.page.locator("img[src], script").count(), 2); // the icon, and the page's own script

  await visit.open(`#1.${deflateSync(`{"source":"${" ".repeat(100 << 20)}"}`).toString("base64url")}`);
  await visit.sees("#notice", "expands to more");
  await visit.open(samples[0].fragment.slice(0, -9));
  await visit.sees("#notice", "damaged");
  await visit.sees(".cm-content", "assert(false, t)");
});

flow("a flood and a vast search can be stopped, and the editor works meanwhile", async visit => {
  await visit.open();
  await visit.paste(FLOOD);
  await visit.act("run");
  await visit.sees("#console", /line \d{5}/);
  await visit.click("■ Stop");
  await visit.sees("#stage", "Stopped");
  await visit.paste(VAST);
  await visit.act("check");
  await visit.sees("#figures", "states");
  await visit.paste("void main() { print(6 * 7) }");
  await visit.sees("#problems", "error");
  assert.ok(await visit.page.locator("#stop").isVisible());
  await visit.click("■ Stop");
  await visit.sees("#stage", "nothing is proved");
  await visit.paste("void main() { print(6 * 7); }");
  await visit.act("run");
  await visit.sees("#console", "42");
});

flow("a search that fills its memory says so", async visit => {
  await visit.page.addInitScript("Object.defineProperty(navigator, 'deviceMemory', { value: 1 / 16 })");
  await visit.open();
  await visit.paste(VAST);
  await visit.act("check");
  await visit.sees("#explanation", "the memory that this page may use ended the search");
  await visit.sees("#verdict", "Incomplete");
  await visit.sees(".cm-content", "stir(3)");
});

flow("with the host gone, a worker can be replaced and the page reloaded", async visit => {
  let downloads = 0;
  visit.host.beforeEngine = () => {
    downloads++;
    return Promise.resolve();
  };
  await visit.open();
  await visit.page.evaluate("navigator.serviceWorker.ready.then(() => {})");
  assert.equal(downloads, 1);
  visit.host.stop();
  await visit.paste(FLOOD);
  await visit.act("run");
  await visit.sees("#console", "line");
  await visit.paste("void main() { print(6 * 7); }");
  await visit.act("run"); // which throws the first run's worker away
  await visit.sees("#explanation", "The program ended");
  await visit.page.reload();
  await visit.act("run");
  await visit.sees("#console", "42");
});

flow("nothing overflows a phone, in dark mode", async visit => {
  const fits = async () => assert.equal(await visit.page.evaluate("document.documentElement.scrollWidth"), 340);
  await visit.open("#example=philosophers");
  await fits();
  await visit.act("check");
  await visit.sees("#waits", "philosopher");
  await fits();
  await visit.act("hand");
  await visit.step("main");
  await visit.sees("#moves", "philosopher(2)");
  await fits();
  assert.equal(await visit.page.evaluate("getComputedStyle(document.body).backgroundColor"), "rgb(20, 23, 28)");
}, { viewport: { width: 340, height: 700 }, colorScheme: "dark", hasTouch: true });
