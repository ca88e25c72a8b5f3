// Bundles the extension into dist/, with the licences of the libraries that go into the bundle.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"], outfile: "dist/extension.js", external: ["vscode"],
  bundle: true, minify: true, platform: "node", target: "node20", metafile: true,
});

const libraryFolder = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const libraries = new Set(Object.keys(metafile.inputs).flatMap(file => libraryFolder.exec(file)?.[0] ?? []));
const licences = [...libraries].sort().map(folder => {
  const file = readdirSync(folder).find(name => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file`);
  return `==== ${folder.replace(/^.*node_modules\//, "")} ====\n\n${readFileSync(join(folder, file), "utf8")}`;
});
writeFileSync("dist/third-party-licences.txt", licences.join("\n"));
