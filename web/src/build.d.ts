// What scripts/build.ts puts into the bundles.

declare const CATALOGUE: import("./engine/protocol.ts").Catalogue;
declare const ENGINE: { wasm: string; bytes: number; worker: string };

/** Go's wasm_exec.js, which defines the class Go. */
declare module "go-runtime";

declare module "*.mon" {
  const text: string;
  export default text;
}
