// Colours a model by the TextMate grammar that other editors use.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import grammar from "../../../../packaging/textmate/tgm.tmLanguage.json";

/** By the first word of a TextMate scope. */
const TOKENS: Record<string, string> = {
  comment: "comment",
  string: "string",
  keyword: "keyword",
  constant: "number",
  support: "typeName",
  entity: "variableName.standard",
};

// A rule with captures is `~` and the distribution after it.
const rules = grammar.patterns.map(({ name, match, captures }) => ({
  pattern: new RegExp(match, "y"),
  token: TOKENS[(name ?? captures["2"].name).replace(/\..*/, "")] ?? null,
}));

const language = StreamLanguage.define({
  languageData: { commentTokens: { line: "#" } },
  token(stream) {
    for (const { pattern, token } of rules) {
      pattern.lastIndex = stream.pos;
      if (!pattern.test(stream.string)) continue;
      stream.pos = pattern.lastIndex;
      return token;
    }
    stream.next();
    return null;
  },
});

const style = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: tags.string, color: "#00714f" },
  { tag: tags.number, color: "#00714f" },
  { tag: tags.keyword, color: "#7b3294" },
  { tag: tags.typeName, color: "var(--doubt)", fontWeight: "600" },
  { tag: tags.standard(tags.variableName), color: "var(--blue)" },
]);

export const colours: Extension = [language, syntaxHighlighting(style)];
