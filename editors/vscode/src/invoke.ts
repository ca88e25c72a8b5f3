// Runs mvm on one program. Nothing here needs VS Code, so the tests call it with the real mvm.

import { spawn } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { type Action, parseResult, type Result } from "./result.ts";

/** A file on disk, or the text of a tab that has never been saved. */
export type Source = { path: string } | { text: string; dialect?: string };

export interface Request {
  program: string;
  action: Action;
  source: Source;
  /** They come last, so they may end with "--" and a C program's own arguments. */
  options: string[];
  /** The standard input of a program on disk. */
  input: string;
  /** Stops the work as Ctrl-C does. */
  signal: AbortSignal;
}

export interface Answer {
  /** It is missing if mvm ended without giving one. */
  result?: Result;
  /** The HTML report, or "" if there is none. */
  page: string;
  standardError: string;
}

/** The name by which mvm's messages call a text. */
export const UNSAVED = "<stdin>";

/** Textbook programs loop for ever, and the output is shown only at the end. A later --max-steps overrides this. */
const RUN_STEPS = 10_000;

/** How long a stopped mvm has to report what it found, in milliseconds. */
const GRACE = 10_000;

export async function invoke(request: Request): Promise<Answer> {
  const scratch = await mkdtemp(join(tmpdir(), "mvm-"));
  try {
    const pagePath = join(scratch, "report.html");
    const { standardOutput, standardError } = await execute(request, scratch, pagePath);
    const page = await readFile(pagePath, "utf8").catch(() => "");
    return { result: parseResult(standardOutput), page, standardError };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function sourceArguments(source: Source): string[] {
  if ("text" in source) return source.dialect ? ["-", "--dialect", source.dialect] : ["-"];
  // The bare name keeps the report short, unless it could be taken for a flag or a built-in example.
  const name = basename(source.path);
  return [name.startsWith("-") || !name.includes(".") ? `./${name}` : name];
}

function execute({ program, action, source, options, input, signal }: Request, scratch: string, pagePath: string) {
  const limit = action === "run" ? ["--max-steps", String(RUN_STEPS)] : [];
  const args = [action, ...sourceArguments(source), "--json", "--html", pagePath, ...limit, ...options];
  const child = spawn(program, args, { cwd: "path" in source ? dirname(source.path) : scratch, windowsHide: true });

  const printed = { standardOutput: "", standardError: "" };
  child.stdout.setEncoding("utf8").on("data", (text: string) => (printed.standardOutput += text));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (printed.standardError += text));
  child.stdin.on("error", () => undefined); // a program need not read its input
  child.stdin.end("text" in source ? source.text : input);

  const stop = () => {
    child.kill("SIGINT");
    setTimeout(() => child.kill("SIGKILL"), GRACE).unref();
  };
  if (signal.aborted) stop();
  else signal.addEventListener("abort", stop, { once: true });

  return new Promise<typeof printed>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", () => {
      resolve(printed);
    });
  });
}
