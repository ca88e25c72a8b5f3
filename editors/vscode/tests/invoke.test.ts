// These tests run the real mvm: the one that $MVM names, or else one built from this checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, relative } from "node:path";
import { after, test } from "node:test";
import { invoke, type Request, UNSAVED } from "../src/invoke.ts";
import { locate } from "../src/locate.ts";
import { extent, headline, parseResult, problemsOf, transcript } from "../src/result.ts";

const scratch = mkdtempSync(join(tmpdir(), "mvm test "));
after(() => rmSync(scratch, { recursive: true }));

const PROGRAM_NAME = process.platform === "win32" ? "mvm.exe" : "mvm";
const program = process.env.MVM ?? join(scratch, PROGRAM_NAME);
if (!process.env.MVM) execFileSync("go", ["build", "-o", program, "../../cmd/mvm"], { stdio: "inherit" });

const LOST_UPDATE = `int n;
void add() { n++; }
void main() {
    cobegin { add(); add(); }
    assert(n == 2);
}`;

const RACE_IN_C = `#include <pthread.h>
int n;
void *add(void *unused) { n++; return NULL; }
int main(void) { pthread_t t; pthread_create(&t, NULL, add, NULL); add(NULL); pthread_join(t, NULL); return 0; }
`;

const PSEUDO_CODE = `do {
    while (flag[j]);
    flag[i] = true;
        critical section
    flag[i] = false;
        remainder section
} while (true);`;

const ENDLESS = "int n;\nvoid main() { while (true) { n = 1 - n; print(n); } }";

/** Saves a program in a folder of its own, and checks it unless the changes say otherwise. */
async function ask(name: string, text: string, changes: Partial<Request> = {}) {
  const folder = mkdtempSync(join(scratch, "work "));
  const path = join(folder, name);
  writeFileSync(path, text);
  const { signal } = new AbortController();
  const request: Request = { program, action: "check", source: { path }, options: [], input: "", signal, ...changes };
  const { result, page, standardError } = await invoke(request);
  assert.ok(result, standardError);
  assert.deepEqual(readdirSync(folder), [name]);
  const problems = problemsOf(result);
  return { result, page, problems, places: problems.map(({ file, line }) => [file, line]) };
}

test("a failure is a problem on its line, with its explanation and a report", async () => {
  for (const action of ["check", "fuzz"] as const) {
    const { problems, places, page } = await ask("a.mon", LOST_UPDATE, { action, options: fixedSeed(action) });
    assert.deepEqual(places, [["a.mon", 5]]);
    assert.match(problems[0]?.message ?? "", /^assertion failed: n == 2.*\nA lost update/);
    assert.match(page, /^<!DOCTYPE html>/);
  }
});

function fixedSeed(action: string): string[] {
  return action === "fuzz" ? ["--seed", "1"] : [];
}

test("C and pseudo-code are read from a file or from a new tab", async () => {
  assert.deepEqual((await ask("a.c", RACE_IN_C)).places[0], ["a.c", 3]);
  assert.deepEqual((await ask("a.txt", PSEUDO_CODE)).places[0], ["a.txt", 4]);
  assert.deepEqual((await ask("-", "", { source: { text: RACE_IN_C, dialect: "c" } })).places[0], [UNSAVED, 3]);
  assert.deepEqual((await ask("-", "", { source: { text: PSEUDO_CODE } })).places[0], [UNSAVED, 4]);
});

test("a deadlock is marked once on each line at which somebody waits", async () => {
  const { places, problems } = await ask("a.mon", `semaphore a, b;
    void left() { wait(a); signal(b); }
    void right() { wait(b); signal(a); }
    void main() { cobegin { left(); left(); right(); } }`);
  assert.deepEqual(places, [["a.mon", 2], ["a.mon", 3]]);
  assert.equal(problems[1]?.message, "deadlock: right() waits for b");
});

test("a file's name is never read as a flag, a command or an example", async () => {
  for (const name of ["--help.mon", "a b; $(echo c) & %PATH%.mon", "peterson", "수업.mon"]) {
    const { result } = await ask(name, LOST_UPDATE);
    assert.equal(result.failures[0]?.line, 5, name);
  }
});

test("a compile error or a wrong option gives a problem and no report", async () => {
  const typo = await ask("a.mon", "void main() {\n    m = 1;\n}");
  assert.deepEqual([typo.result.verdict, typo.places, typo.page], ["invalid", [["a.mon", 2]], ""]);
  const option = await ask("a.mon", LOST_UPDATE, { options: ["--quantum", "2"] });
  assert.match(transcript("check", option.result), /^error: unknown flag: --quantum/);
});

test("run gives a program its input, and stops an endless one", async () => {
  const doubles = "main() { int n; cin >> n; cout << 2 * n << endl; }";
  const { result } = await ask("a.cm", doubles, { action: "run", input: "21" });
  assert.equal(transcript("run", result), "42\n\nmvm run: no failure on this one schedule");
  assert.equal((await ask("a.mon", ENDLESS, { action: "run" })).result.verdict, "incomplete");
  assert.equal((await ask("a.mon", ENDLESS, { action: "run", options: ["--max-steps", "8"] })).result.output, "1\n0\n");
});

test("work that is cancelled ends, and claims nothing", { timeout: 60_000 }, async () => {
  const signal = AbortSignal.timeout(500);
  const source = { text: "int n;\nvoid main() { n = random(9); }" };
  const { result } = await invoke({ program, action: "fuzz", source, options: ["--time", "1h"], input: "", signal });
  // On Windows, or before mvm listens for the signal, there is no result at all.
  if (result) assert.equal(headline("fuzz", result), "stopped early, with no verdict");
});

test("what another program prints is no result", () => {
  for (const text of ["", "usage: ...", "null", "{}", '{"version": 1, "failures": [']) {
    assert.equal(parseResult(text), undefined);
  }
});

test("a column counts code points, and the editor UTF-16 units", () => {
  assert.deepEqual(extent('print("😀"); f(); ', 13), [13, 17]);
  assert.deepEqual(extent("    wait(S);"), [4, 12]);
});

test("mvm is looked for on the PATH and in ~/go/bin, but never in a relative folder", () => {
  const home = join(scratch, "home");
  const folder = join(home, "go", "bin");
  const path = join(folder, PROGRAM_NAME);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, "");
  chmodSync(path, 0o755);
  const nowhere = join(scratch, "nowhere");
  assert.equal(locate("", [nowhere, folder].join(delimiter), nowhere), path);
  assert.equal(locate("mvm", "", home), path);
  for (const setting of [path, `"${path}"`, folder, "~/go/bin/mvm"]) assert.equal(locate(setting, "", home), path);
  assert.equal(locate("mvm", relative(".", folder), nowhere), undefined);
  assert.equal(locate(join(nowhere, "mvm"), folder, home), undefined);
});
