import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { decodeLink, encodeLink, type Link, MOST_BYTES } from "../src/store/link.ts";
import samples from "./links.json" with { type: "json" };

function fragmentOf(json: string): string {
  return `#1.${deflateSync(json).toString("base64url")}`;
}

test("a link gives back all that went into it", async () => {
  const link: Link = {
    work: { source: "// 临界区 😀\n\0</script>", dialect: "c", modes: { memory: "tso" }, input: "1\n", all: true },
    shown: { as: "hand", schedule: "1-abc", step: 4 },
  };
  const fragment = await encodeLink(link);
  assert.match(fragment, /^#1\.[\w-]+$/);
  assert.deepEqual(await decodeLink(fragment), link);
});

// Never change a sample: people have links like these. page.test.ts opens them in the browser too.
test("the stored samples hold what they held", async () => {
  for (const { fragment, holds } of samples) assert.deepEqual(await decodeLink(fragment), holds);
});

test("a link that is cut short or altered is refused", async () => {
  const { fragment } = samples[0];
  for (let length = 1; length < fragment.length; length += 3) {
    await assert.rejects(decodeLink(fragment.slice(0, length)), /damaged/);
  }
  const altered = fragment.slice(0, 40) + (fragment[40] === "A" ? "B" : "A") + fragment.slice(41);
  for (const bad of [altered, "#1.%%%", "#step=3", ...["null", "[]", "{", '{"source":1}'].map(fragmentOf)]) {
    await assert.rejects(decodeLink(bad), /damaged/);
  }
});

test("a later format is named", async () => {
  await assert.rejects(decodeLink("#2.abc"), /format 2/);
});

test("fields that are unknown or of the wrong type are left out", async () => {
  const stored = { source: "x", later: 1, dialect: 3, modes: { memory: {} }, quantum: -1, shown: { as: "eval" } };
  assert.deepEqual(await decodeLink(fragmentOf(JSON.stringify(stored))), { work: { source: "x" } });
});

test("what can be made can be opened, and nothing larger", async () => {
  const source = " ".repeat(MOST_BYTES - '{"source":""}'.length);
  assert.deepEqual(await decodeLink(await encodeLink({ work: { source } })), { work: { source } });
  await assert.rejects(encodeLink({ work: { source: `${source} ` } }), /at most 512 KiB/);
  await assert.rejects(decodeLink(fragmentOf(JSON.stringify({ source: `${source} ` }))), /expands to more/);
});
