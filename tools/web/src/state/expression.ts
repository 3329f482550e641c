// Takes simple expressions apart for the forms. Whatever is not recognized stays text.

/** Calls `visit` with each character that is outside all brackets, texts and comments. */
function forEachOuter(text: string, visit: (character: string, offset: number) => void): void {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"[^"]*"|\{[^}]*\}|[^]/g)) {
    if (token === ")" || token === "]") --depth;
    if (depth === 0) visit(token, index);
    if (token === "(" || token === "[") ++depth;
  }
}

function outerOffsets(text: string, wanted: RegExp): number[] {
  const offsets: number[] = [];
  forEachOuter(text, (character, offset) => {
    if (character.length === 1 && wanted.test(character)) offsets.push(offset);
  });
  return offsets;
}

export function splitAtCommas(text: string): string[] {
  const commas = outerOffsets(text, /,/);
  return [-1, ...commas].map((comma, i) => text.slice(comma + 1, commas[i]).trim());
}

export interface Call { name: string; values: string[] }

/** A name, with arguments by position or without any. One with a comment is left alone. */
export function asCall(text: string): Call | null {
  const [, name, inner] = /^([a-z]\w*)\s*(?:\(([^%{]*)\))?$/i.exec(text.trim()) ?? [];
  if (name === undefined || outerOffsets(text, /[()]/).length > 2) return null;
  const values = inner?.trim() ? splitAtCommas(inner) : [];
  return values.some(value => /^let\b/i.test(value)) ? null : { name: name.toLowerCase(), values };
}

export function callText({ name, values }: Call): string {
  return values.length > 0 ? `${name} (${values.join(", ")})` : name;
}

function isOperand(text: string): boolean {
  return outerOffsets(text.replace(/(?<=\b\d[\d.]*e)[-+]/gi, ""), /[-+*/]/).length === 0 &&
    !/\bmod\b/i.test(text);
}

/** The x of `1 / x`, or null. */
export function denominatorOf(text: string): string | null {
  const [, rest] = /^1(?:\.0)?\s*\/(?!\/)\s*(.+)$/.exec(text) ?? [];
  if (rest === undefined || !isOperand(rest)) return null;
  const isBracketed = rest.startsWith("(") && outerOffsets(rest, /[^]/).length === 2;
  return isBracketed ? rest.slice(1, -1).trim() : rest;
}

export function reciprocal(text: string): string {
  return `1 / ${isOperand(text) ? text : `(${text})`}`;
}
