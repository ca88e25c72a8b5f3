// Builds the site into dist/. It needs Go, for the engine and for the list of examples.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";
import { licences } from "./licences.ts";

/** The most that a first visit may download, gzipped. */
const BUDGET = 6_000_000;

const FOR_WASM = { GOOS: "js", GOARCH: "wasm" };

const site = new Map<string, Uint8Array | string>();
const bundledFiles: string[] = [];

function go(args: string[], environment = {}): string {
  const env = { ...process.env, ...environment };
  return execFileSync("go", args, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

function hash(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 10);
}

/** Names a file after its content, so that no cache can pair one version's page with another's engine. */
function add(name: string, content: Uint8Array | string): string {
  const hashed = name.replace(".", `-${hash(content)}.`);
  site.set(hashed, content);
  return hashed;
}

function bundle(entry: string, constants: Record<string, unknown> = {}, options: BuildOptions = {}): string {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles, metafile } = buildSync({
    ...options, entryPoints: [entry], define, loader: { ".mon": "text" },
    bundle: true, minify: true, target: extname(entry) === ".ts" ? "es2022" : [], write: false, metafile: true,
  });
  bundledFiles.push(...Object.keys(metafile.inputs));
  return outputFiles[0].text;
}

function buildEngine(): Uint8Array {
  const folder = mkdtempSync(join(tmpdir(), "mvm-"));
  try {
    const file = join(folder, "engine.wasm");
    go(["build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", file, "./internal/wasm"], FOR_WASM);
    return gzipSync(readFileSync(file), { level: 9 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const goRoot = go(["env", "GOROOT"]);
const wasm = buildEngine();
const goRuntime = join(goRoot, "lib", "wasm", "wasm_exec.js");
const ENGINE = {
  wasm: add("engine.wasm.gz", wasm),
  bytes: wasm.length,
  worker: add("worker.js", bundle("src/engine/worker.ts", {}, { alias: { "go-runtime": goRuntime } })),
};
const CATALOGUE: unknown = JSON.parse(go(["run", "./internal/catalogue"]));
const MODULE_LINE = "{{with .Module}}{{.Path}}\t{{.Dir}}{{end}}";
const goModules = go(["list", "-deps", "-f", MODULE_LINE, "./internal/wasm"], FOR_WASM);
const parts: Record<string, string> = {
  script: add("main.js", bundle("src/main.ts", { ENGINE, CATALOGUE })),
  style: add("style.css", bundle("src/style.css")),
  icon: add("icon.svg", readFileSync("src/icon.svg")),
  licences: add("licences.txt", licences(goRoot, goModules, bundledFiles)),
  view: readFileSync("../runtime/report/assets/view.html", "utf8"),
};
const page = readFileSync("src/index.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name]);
site.set("offline.js", bundle("src/offline/worker.ts", { SITE: { version: hash(page), files: [...site.keys()] } }));
site.set("index.html", page);

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
let download = 0;
for (const [name, content] of site) {
  writeFileSync(join("dist", name), content);
  download += name.endsWith(".gz") ? content.length : gzipSync(content).length;
}
console.log(`dist/ has ${site.size} files, ${(download / 1e6).toFixed(2)} MB gzipped`);
if (download > BUDGET) throw new Error(`that is over the budget of ${BUDGET / 1e6} MB`);
