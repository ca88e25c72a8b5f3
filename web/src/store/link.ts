// Share links. People keep them, so format 1 must open for ever: docs/playground.md defines it, and
// tests/links.json holds samples. A field may be added; any other change needs a new format beside this one.

import type { Work } from "../engine/protocol.ts";
import { isCount, isRecord, readWork } from "./work.ts";

/** A schedule and the step of it that is shown, either as a result or as a run by hand. */
export interface Shown { as: "replay" | "hand"; schedule: string; step: number }

export interface Link { work: Work; shown?: Shown }

/** Why a link cannot be made or opened, in words for the reader. */
export class LinkError extends Error {}

const FORMAT = "1";

/** The most that a link may expand to, in bytes. */
export const MOST_BYTES = 512 << 10;

const DAMAGED = "This link is damaged. It may have been cut short when it was copied.";
const TOO_LARGE = `A link may hold at most ${MOST_BYTES >> 10} KiB`;

export async function encodeLink({ work, shown }: Link): Promise<string> {
  const json = new Blob([JSON.stringify({ ...readWork(work), shown })]);
  if (json.size > MOST_BYTES) throw new LinkError(`${TOO_LARGE}, and this program is larger.`);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), byte => String.fromCharCode(byte)).join(""));
  return `#${FORMAT}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function decodeLink(fragment: string): Promise<Link> {
  const [start = "", format] = /^#(\d{1,4})\./.exec(fragment) ?? [];
  if (format === undefined) throw new LinkError(DAMAGED);
  if (format !== FORMAT) {
    throw new LinkError(`This link has format ${format}, which this playground does not know. It may be a newer one.`);
  }
  let stored: unknown;
  try {
    const binary = atob(fragment.slice(start.length).replaceAll("-", "+").replaceAll("_", "/"));
    stored = JSON.parse(await expand(Uint8Array.from(binary, character => character.charCodeAt(0))));
  } catch (error) {
    throw error instanceof LinkError ? error : new LinkError(DAMAGED);
  }
  const work = readWork(stored);
  if (!work || !isRecord(stored)) throw new LinkError(DAMAGED);
  const shown = readShown(stored.shown);
  return shown ? { work, shown } : { work };
}

function readShown(stored: unknown): Shown | undefined {
  if (!isRecord(stored)) return undefined;
  const { as, schedule, step } = stored;
  const isValid = (as === "replay" || as === "hand") && typeof schedule === "string" && isCount(step);
  return isValid ? { as, schedule, step } : undefined;
}

/** Deflate can expand a thousandfold, so the input goes in by small pieces, and no more once the output is too much. */
async function expand(packed: Uint8Array<ArrayBuffer>): Promise<string> {
  const piece = 1024;
  let offset = 0;
  const pieces = new ReadableStream<BufferSource>({
    pull(next) {
      if (offset < packed.length) next.enqueue(packed.subarray(offset, offset + piece));
      else next.close();
      offset += piece;
    },
  });
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > MOST_BYTES) next.error();
      else next.enqueue(chunk);
    },
  });
  try {
    return await new Response(pieces.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text();
  } catch (error) {
    throw size > MOST_BYTES ? new LinkError(`${TOO_LARGE}. This one expands to more, so it was not opened.`) : error;
  }
}
