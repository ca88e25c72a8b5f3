import type { Work } from "../engine/protocol.ts";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isCount(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < 2 ** 30;
}

/** Takes from stored data only the fields that a Work has, and only with their types. */
export function readWork(stored: unknown): Work | undefined {
  if (!isRecord(stored) || typeof stored.source !== "string") return undefined;
  const work: Work = { source: stored.source };
  for (const field of ["dialect", "defines", "start", "args", "input"] as const) {
    const text = stored[field];
    if (typeof text === "string" && text) work[field] = text;
  }
  for (const field of ["random", "all", "outcomes", "ignoreGrowth"] as const) {
    if (stored[field] === true) work[field] = true;
  }
  if (isCount(stored.quantum) && stored.quantum > 0) work.quantum = stored.quantum;
  const modes = Object.entries(isRecord(stored.modes) ? stored.modes : {})
    .filter((mode): mode is [string, string] => typeof mode[1] === "string");
  if (modes.length > 0) work.modes = Object.fromEntries(modes);
  return work;
}

export function isSameWork(a: Work, b: Work): boolean {
  return JSON.stringify(readWork(a)) === JSON.stringify(readWork(b));
}
