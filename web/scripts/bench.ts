// Times check in the built engine, under Node's V8, and in the native command, and prints the table of
// docs/performance.md. It compares user CPU time, turn by turn, so that other load on the machine matters little.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { runInThisContext } from "node:vm";
import { gunzipSync } from "node:zlib";
import type { Response } from "../src/engine/protocol.ts";

declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}
declare const mvm: { handle(request: string, onProgress: () => void, onAnswer: (json: string) => void): void };

const MODELS = "../tests/bench/check";
const TURNS = 3;

/** The command is too quick to time once, so a turn takes the mean of this many. */
const REPEATS = 3;

/** Fewer milliseconds than this are lost in the noise of the command's start-up. */
const SHORTEST = 10;

async function startEngine(): Promise<void> {
  const goRoot = execFileSync("go", ["env", "GOROOT"], { encoding: "utf8" }).trim();
  runInThisContext(readFileSync(join(goRoot, "lib", "wasm", "wasm_exec.js"), "utf8"));
  const file = readdirSync("dist").find(name => name.startsWith("engine")) ?? "";
  const go = new Go();
  const { instance } = await WebAssembly.instantiate(gunzipSync(readFileSync(join("dist", file))), go.importObject);
  void go.run(instance);
}

/** The milliseconds of a check, and what it said of its states. */
async function timeWasm(file: string, turn: number): Promise<{ time: number; summary: string }> {
  // The text differs at each turn, so that it is compiled each time, as by the command.
  const request = JSON.stringify({ action: "check", work: { source: `${readFileSync(file, "utf8")}\n// ${turn}` } });
  const before = process.cpuUsage();
  const answer = await new Promise<string>(resolve => mvm.handle(request, () => undefined, resolve));
  const time = process.cpuUsage(before).user / 1000;
  return { time, summary: (JSON.parse(answer) as Response).report?.page.summary[0] ?? answer };
}

function timeNative(command: string, file: string): { time: number; output: string } {
  const script = `exec 2>&1; TIMEFORMAT=%3U; time for ((i = 0; i < ${REPEATS}; i++)); do "$0" check "$1"; done`;
  const output = execFileSync("bash", ["-c", script, command, file], { encoding: "utf8" }).trim();
  return { time: 1000 * Number(output.split("\n").at(-1)) / REPEATS, output };
}

function median(times: number[]): number {
  return times.toSorted((a, b) => a - b)[times.length >> 1];
}

const folder = mkdtempSync(join(tmpdir(), "mvm-")), command = join(folder, "mvm"), empty = join(folder, "empty.mon");
execFileSync("go", ["build", "-o", command, "../cmd/mvm"], { stdio: "inherit" });
writeFileSync(empty, "void main() { }");
await startEngine();
console.log("| Model | WebAssembly | Native | Ratio |\n|---|---|---|---|");
const ratios: number[] = [];
for (const model of readdirSync(MODELS).filter(name => name.endsWith(".mon"))) {
  const file = join(MODELS, model), wasmTimes: number[] = [], nativeTimes: number[] = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const wasm = await timeWasm(file, turn), native = timeNative(command, file);
    if (!native.output.includes(wasm.summary)) throw new Error(`${model}: only WebAssembly says ${wasm.summary}`);
    wasmTimes.push(wasm.time);
    nativeTimes.push(native.time - timeNative(command, empty).time);
  }
  const wasm = median(wasmTimes), native = median(nativeTimes);
  const isTimed = native >= SHORTEST;
  if (isTimed) ratios.push(wasm / native);
  const comparison = isTimed ? `${native.toFixed(0)} ms | ${(wasm / native).toFixed(1)}` : "too quick to time | ";
  console.log(`| ${basename(model, ".mon")} | ${wasm.toFixed(0)} ms | ${comparison} |`);
}
const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
console.log(`| geometric mean |  |  | ${mean.toFixed(1)} |`);
rmSync(folder, { recursive: true });
