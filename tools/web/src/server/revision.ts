// An answer of the server is about the text as it was when it was asked for. A revision keeps that
// text and what has happened to it since, so that an answer stays usable while the user types on.
import { ChangeSet, type Text } from "@codemirror/state";
import type { TextEdit } from "./protocol";
import type { Position, Range } from "./structure";

export interface Span { from: number; to: number }

export function positionAt(text: Text, offset: number): Position {
  const line = text.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

export function rangeAt(text: Text, { from, to }: Span): Range {
  return { start: positionAt(text, from), end: positionAt(text, to) };
}

function offsetAt(text: Text, { line, character }: Position): number {
  if (line >= text.lines) return text.length;
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export class Revision {
  private next: { changes: ChangeSet; revision: Revision } | null = null;

  constructor(readonly text: Text, readonly version = 0) {}

  get isLatest(): boolean {
    return this.next === null;
  }

  followWith(changes: ChangeSet, text: Text): Revision {
    this.next = { changes, revision: new Revision(text, this.version + 1) };
    return this.next.revision;
  }

  changesSince(): ChangeSet {
    let changes = ChangeSet.empty(this.text.length);
    for (let next = this.next; next; next = next.revision.next) {
      changes = changes.compose(next.changes);
    }
    return changes;
  }

  /** Where a range of this revision is in the latest one. */
  spanNow({ start, end }: Range): Span {
    const changes = this.changesSince();
    const from = changes.mapPos(offsetAt(this.text, start), 1);
    const to = changes.mapPos(offsetAt(this.text, end), -1);
    return { from: Math.min(from, to), to: Math.max(from, to) };
  }

  /** Where an offset of the latest revision was in this one. */
  positionThen(offset: number): Position {
    return positionAt(this.text, this.changesSince().invertedDesc.mapPos(offset));
  }

  /** Edits of this revision, as changes of the latest one. */
  changesNow(edits: TextEdit[]): ChangeSet {
    const specs = edits.map(({ range, newText }) => (
      { from: offsetAt(this.text, range.start), to: offsetAt(this.text, range.end),
        insert: newText }));
    return ChangeSet.of(specs, this.text.length).map(this.changesSince());
  }
}

/** By URI. */
export type Revisions = ReadonlyMap<string, Revision>;
