// Colours and indents HI-SLANG. What a name means is left to the language server.
import { HighlightStyle, indentService, StreamLanguage, type StringStream, syntaxHighlighting }
  from "@codemirror/language";
import { tags } from "@lezer/highlight";

const wordsOf = (text: string) => new Set(text.trim().split(/\s+/));

const RESERVED = wordsOf(`
  AND ARRAY AVERAGE BEGIN BRANCH CASE COMPONENT CONCURRENT CONSTANT CREATE DEFAULT ELSE ELSIF
  ENCLOSE END EVALUATE EXPERIMENT FOR IF LET LOOP MOD NOT OF OR PROB PROCEDURE PROVIDE REFER RESULT
  SERVICE STREAM THEN TO TYPE UNTIL UPDATE USE VARIABLE WHEN WHILE`);
const DATA_TYPES = wordsOf("BOOLEAN INTEGER REAL TEXT");
const HEADING = /^\s*(TYPE|PROCEDURE|EXPERIMENT|EVALUATE)\b/i;
const OPENING = /\b(BEGIN|THEN|ELSE|LOOP|BRANCH|CONCURRENT|EQUATING|USE|PROVIDE)\s*$/i;

interface State { isInComment: boolean }

function inComment(stream: StringStream, state: State): string {
  state.isInComment = !stream.match(/^[^}]*\}/);
  if (state.isInComment) stream.skipToEnd();
  return "comment";
}

/** Words such as MEASURE are not reserved, but are written in capitals where they are keywords. */
function kindOfWord(word: string): string | null {
  const upper = word.toUpperCase();
  if (DATA_TYPES.has(upper)) return "typeName";
  if (upper === "TRUE" || upper === "FALSE") return "number";
  return RESERVED.has(upper) || /^[A-Z]{2,}$/.test(word) ? "keyword" : null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.isInComment || stream.eat("{")) return inComment(stream, state);
  if (stream.eatSpace()) return null;
  const isFirst = stream.string.slice(0, stream.pos).trim() === "";
  if (isFirst && stream.match(/^%COPY(?=\s*")/i)) return "keyword";
  if (stream.match(/^%.*/)) return "comment";
  if (stream.match(/^"[^"]*"?/)) return "string";
  if (stream.match("..")) return null;
  if (stream.match(/^(\d+(\.(?!\.)\d*)?|\.\d+)(e[-+]?\d+)?/i)) return "number";
  if (stream.match(/^[a-z]\w*/i)) return kindOfWord(stream.current());
  stream.next();
  return null;
}

const grammar = StreamLanguage.define<State>({
  name: "hislang",
  startState: () => ({ isInComment: false }),
  token,
  languageData: { commentTokens: { line: "%" }, closeBrackets: { brackets: ["(", "[", '"'] } },
});

const indentation = indentService.of((context, offset) => {
  const { text, from } = context.lineAt(Math.max(offset - (context.simulatedBreak ? 0 : 1), 0), -1);
  const code = text.replace(/%.*/, "");
  const isOpen = (HEADING.test(code) || OPENING.test(code)) && !/\bEND\b/i.test(code);
  return context.lineIndent(from, -1) + (isOpen ? context.unit : 0);
});

const colours = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.typeName, class: "data-type" },
  { tag: tags.number, class: "literal" },
  { tag: tags.string, class: "quoted" },
  { tag: tags.comment, class: "comment" },
]);

export const hislang = [grammar, indentation, syntaxHighlighting(colours)];
