// What the reader has typed, kept in the browser. Nothing here replaces one program with another: the first
// change to an example or a link starts a new draft, and so does a change to a draft that another tab has changed.

import type { Work } from "../engine/protocol.ts";
import { isRecord, readWork } from "./work.ts";

export interface Draft { key: string; saved: number; work: Work }

/** Keys hold the format's version. */
const PREFIX = "mvm.draft.1.";

/** In sessionStorage: the key of this tab's draft. */
const OPEN_KEY = "mvm.open";

/** A browser that is set to keep nothing throws at any use of its storage. */
function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

function readStored(key: string): Draft | undefined {
  const stored = attempt((): unknown => JSON.parse(localStorage.getItem(key) ?? ""));
  if (!isRecord(stored)) return undefined;
  const work = readWork(stored.work);
  return work && { key, work, saved: Number(stored.saved) };
}

export class Drafts {
  /** The draft in the editor, as this tab last saved or opened it. */
  private open?: Draft;
  private lastKey = attempt(() => sessionStorage.getItem(OPEN_KEY)) ?? "";
  /** Those that the browser refused to store. They last as long as the page. */
  private readonly unstored = new Map<string, Draft>();

  get hasUnstored(): boolean {
    return this.unstored.size > 0;
  }

  /** The latest first. */
  list(): Draft[] {
    const stored = attempt(() => Object.keys(localStorage).filter(key => key.startsWith(PREFIX))) ?? [];
    const keys = [...new Set([...stored, ...this.unstored.keys()])];
    return keys.flatMap(key => this.read(key) ?? []).sort((a, b) => b.saved - a.saved);
  }

  /** The draft that this tab last had open, or else the latest. */
  last(): Draft | undefined {
    return this.read(this.lastKey) ?? this.list().at(0);
  }

  /** Says which draft is now in the editor, or that none is. */
  use(draft: Draft | undefined): void {
    this.open = draft;
    if (!draft) return;
    this.lastKey = draft.key;
    attempt(() => sessionStorage.setItem(OPEN_KEY, draft.key));
  }

  save(work: Work): void {
    const saved = Date.now();
    const ownKey = this.open && this.read(this.open.key)?.saved === this.open.saved ? this.open.key : undefined;
    const draft = { key: ownKey ?? `${PREFIX}${saved}-${Math.random().toString(36).slice(2)}`, saved, work };
    try {
      localStorage.setItem(draft.key, JSON.stringify({ saved, work }));
      this.unstored.delete(draft.key);
    } catch {
      this.unstored.set(draft.key, draft);
    }
    this.use(draft);
  }

  remove({ key }: Draft): void {
    this.unstored.delete(key);
    attempt(() => localStorage.removeItem(key));
  }

  private read(key: string): Draft | undefined {
    return this.unstored.get(key) ?? readStored(key);
  }
}
