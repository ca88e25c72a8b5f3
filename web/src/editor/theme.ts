// The colours are the page's variables, so the editor follows it into dark mode.

import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const highlighting = HighlightStyle.define([
  { tag: tags.controlKeyword, color: "var(--sync)", fontWeight: "bold" },
  { tag: [tags.keyword, tags.meta], color: "var(--keyword)" },
  { tag: tags.typeName, color: "var(--run)" },
  { tag: [tags.number, tags.atom], color: "var(--warn)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
]);

const look = EditorView.theme({
  "&": { height: "100%", maxHeight: "inherit", fontSize: "var(--code-size)" },
  "&.cm-focused": { outline: "2px solid var(--run)", outlineOffset: "-2px" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.55" },
  ".cm-content": { padding: ".6rem 0", minHeight: "9rem", caretColor: "var(--ink)" },
  ".cm-gutters": { border: "none", background: "var(--page)", color: "var(--faint)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "2.4rem", paddingRight: ".6rem" },
  ".cm-activeLine": { background: "none" },
  "&.cm-focused .cm-activeLine": { background: "color-mix(in srgb, var(--run) 8%, transparent)" },
  ".cm-placeholder": { color: "var(--faint)" },
  ".cm-tooltip": { maxWidth: "32rem", border: "1px solid var(--rule)", background: "var(--panel)" },
  // CodeMirror's own squiggle is an image, which the content security policy forbids.
  ".cm-lintRange": {
    backgroundImage: "none !important", textDecoration: "underline wavy var(--warn)", textDecorationSkipInk: "none",
  },
  ".cm-lintRange-error": { textDecorationColor: "var(--bad)" },
  ".cm-line.stepped": { background: "var(--mark)" },
  ".cm-line.blamed": { boxShadow: "inset 3px 0 var(--bad)" },
  ".chip": {
    display: "inline-block", marginLeft: ".35rem", padding: "0 .4rem", border: "1px solid var(--faint)",
    borderRadius: ".7rem", background: "var(--page)", color: "var(--ink)", font: "normal .85em/1.45 var(--mono)",
  },
  ".chip.blocked": { borderStyle: "dashed", borderColor: "var(--bad)" },
  ".chip.moved": { borderColor: "var(--run)", background: "var(--run)", color: "var(--page)" },
});

export const theme = [look, syntaxHighlighting(highlighting)];
