import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";

/**
 * Finds the program that the setting mvm.path names: a full path, or a name to look for on the PATH and where
 * `go install` puts it. Windows' own search would start in the folder of the file being checked, and so could
 * run an mvm.exe that came with somebody's homework.
 */
export function locate(setting: string, searchPath = process.env.PATH ?? "", home = homedir()): string | undefined {
  const name = setting.trim().replace(/^"(.*)"$/, "$1").replace(/^~(?=[/\\])/, () => home) || "mvm";
  const folders = [...searchPath.split(delimiter), join(home, "go", "bin")].filter(folder => isAbsolute(folder));
  const paths = isAbsolute(name) ? [name, join(name, "mvm")] : folders.map(folder => join(folder, name));
  const needsSuffix = (path: string) => process.platform === "win32" && !/\.exe$/i.test(path);
  return paths.map(path => (needsSuffix(path) ? `${path}.exe` : path)).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
