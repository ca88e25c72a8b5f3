import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/**
 * Gathers the licences of all that the site is made from, since serving it hands out copies.
 * @param goModules lines of a module's path, a tab and its folder
 * @param bundledFiles the paths that the bundler read
 */
export function licences(goRoot: string, goModules: string, bundledFiles: string[]): string {
  const folders = new Map([["Go", goRoot]]);
  for (const line of goModules.split(/\r?\n/).filter(Boolean)) {
    const [name, folder] = line.split("\t");
    folders.set(name, folder);
  }
  for (const file of bundledFiles) {
    const found = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file);
    if (found) folders.set(found[1], found[0]);
  }
  return [...folders].flatMap(([name, folder]) => {
    const files = readdirSync(folder).filter(file => /^(licen[cs]e|copying)(\.\w+)?$/i.test(file));
    return files.map(file => `==== ${name} ====\n\n${readFileSync(join(folder, file), "utf8")}`);
  }).join("\n");
}
