// One forgiving highlighter for all the dialects. They share C's look, and pseudo-code has no grammar to parse by.

import { StreamLanguage, type StringStream } from "@codemirror/language";

function words(list: string): Set<string> {
  return new Set(list.trim().split(/\s+/));
}

const KEYWORDS = words(`
  if else while do for switch case default break continue return goto const static extern volatile struct union enum
  typedef sizeof import procedure repeat until then and or not shared`);
const TYPES = words(`
  void int bool boolean char string long short unsigned signed float double size_t
  semaphore binarysem binary_semaphore condition monitor`);
const CONSTANTS = words("true false TRUE FALSE True False NULL endl");
const SYNCHRONIZATION = words(`
  cobegin coend parbegin spawn daemon join atomic critical remainder assert invariant wait signal broadcast
  P V down up waitc signalc cwait csignal semWait semSignal block wakeup yield
  test_and_set compare_and_swap swap memory_barrier`);

/** After any other # comes a comment, as in the Little Book of Semaphores. */
const DIRECTIVE = /^#\s*(include\s*<[^>]*>|(include|define|undef|ifn?def|if|else|elif|endif|pragma)\b)/;

interface State { inComment: boolean; depth: number }

function kindOfWord(word: string): string | null {
  if (KEYWORDS.has(word)) return "keyword";
  if (TYPES.has(word) || word.endsWith("_t")) return "typeName";
  if (CONSTANTS.has(word)) return "atom";
  if (SYNCHRONIZATION.has(word) || /^(pthread|sem|atomic)_/.test(word)) return "controlKeyword";
  return null;
}

function token(stream: StringStream, state: State): string | null {
  if (stream.eatSpace()) return null;
  if (state.inComment || stream.match("/*")) {
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) stream.skipToEnd();
    return "comment";
  }
  if (stream.match(DIRECTIVE)) return "meta";
  if (stream.match(/^(\/\/|#).*/)) return "comment";
  if (stream.match(/^("(\\.|[^"\\])*"?|'(\\.[^']*|[^'\\])')/)) return "string";
  if (stream.match(/^\d[\w.]*/)) return "number";
  if (stream.match(/^[\p{L}_][\p{L}\p{N}_]*/u)) return kindOfWord(stream.current());
  const character = stream.next();
  if (character === "{") state.depth++;
  if (character === "}") state.depth = Math.max(0, state.depth - 1);
  return null;
}

export const language = StreamLanguage.define<State>({
  startState: () => ({ inComment: false, depth: 0 }),
  token,
  // Outside any braces a new line keeps the indentation of the last, as pseudo-code needs.
  indent: ({ depth }, text, { unit }) => depth === 0 ? null : (depth - Number(/^\s*\}/.test(text))) * unit,
  languageData: { commentTokens: { line: "//" }, indentOnInput: /^\s*\}$/ },
});
