// The worker: it starts the engine, and passes requests to it one at a time.

import "go-runtime";
import type { FromWorker, Progress, Response, ToWorker } from "./protocol.ts";

declare class Go {
  importObject: WebAssembly.Imports;
  exit: (status: number) => void;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Set by web/internal/wasm. */
declare const mvm: {
  handle(request: string, onProgress: (json: string) => void, onAnswer: (json: string) => void): void;
  limitMemory(bytes: number): void;
  stop(): void;
};

/** What the engine needs beside a search's states. */
const RUNTIME_MEMORY = 160 << 20;

let started: Promise<{ memory: WebAssembly.Memory; searchMemory: number }> | undefined;

function post(message: FromWorker): void {
  postMessage(message);
}

function crash(reason: unknown): void {
  post({ type: "crash", reason: String(reason) });
}

async function start(module: WebAssembly.Module, searchMemory: number) {
  const go = new Go();
  // Go exits only when it cannot get memory.
  go.exit = () => crash("it ran out of memory");
  const instance = await WebAssembly.instantiate(module, go.importObject);
  go.run(instance).catch(crash);
  mvm.limitMemory(searchMemory + RUNTIME_MEMORY);
  return { memory: instance.exports.mem as WebAssembly.Memory, searchMemory };
}

async function receive(message: ToWorker): Promise<void> {
  if (message.type === "start") started = start(message.module, message.searchMemory);
  if (!started) throw new Error("it was not started");
  const { memory, searchMemory } = await started;
  if (message.type === "stop") mvm.stop();
  if (message.type !== "request") return;
  mvm.handle(
    JSON.stringify({ ...message.request, maxMemory: searchMemory }),
    json => post({ type: "progress", progress: JSON.parse(json) as Progress }),
    json => post({ type: "response", response: JSON.parse(json) as Response, memory: memory.buffer.byteLength }));
}

addEventListener("message", (event: MessageEvent<ToWorker>) => void receive(event.data).catch(crash));
