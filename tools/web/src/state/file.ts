// A file that is open: its text, and how that relates to the disk.
import { setDiagnostics } from "@codemirror/lint";
import { type Extension, Text } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { Stamp } from "../server/requests";
import { Revision } from "../server/revision";
import type { Range } from "../server/structure";
import type { Folder, Source } from "./folder";

export interface Problem {
  severity: "error" | "warning";
  message: string;
  range: Range;
  revision: Revision;
}

export function textOf(content: string): Text {
  return Text.of(content.split(/\r\n?|\n/));
}

export class OpenFile {
  readonly view: EditorView;
  name: string;
  revision: Revision;
  /** Of the file that the text is based on. */
  stamp: Stamp;
  /** The text as it was read or saved; null if that is no longer known. */
  base: Text | null;
  /** The disk has changed under unsaved work. */
  isInConflict: boolean;
  lineBreak: string;
  problems: Problem[] = [];
  runProblems: Problem[] = [];
  /** The draft that this page has read or written last. */
  private drafted: string | undefined;

  constructor(private readonly folder: Folder, source: Source,
              extensions: (file: OpenFile) => Extension) {
    const draft = folder.drafts.get(source.name);
    const doc = textOf(draft?.text ?? source.text);
    const stored = textOf(source.text);
    const isNew = draft !== null && source.stamp === null;
    this.name = source.name;
    this.drafted = draft?.text;
    this.isInConflict = !!draft && !isNew && draft.stamp !== source.stamp && !doc.eq(stored);
    this.stamp = draft && this.isInConflict ? draft.stamp : source.stamp;
    this.base = isNew || this.isInConflict ? null : stored;
    this.lineBreak = /\r\n?|\n/.exec(source.text)?.[0] ?? "\n";
    this.revision = new Revision(doc);
    this.view = new EditorView({ doc, extensions: extensions(this) });
  }

  get uri(): string {
    return this.folder.uriOf(this.name);
  }

  get text(): Text {
    return this.view.state.doc;
  }

  get content(): string {
    return this.text.sliceString(0, this.text.length, this.lineBreak);
  }

  get isModified(): boolean {
    return !this.base?.eq(this.text);
  }

  get needsSaving(): boolean {
    return this.stamp === null || this.isModified;
  }

  /** Returns whether the text would outlast the page. */
  keepDraft(): boolean {
    const { drafts } = this.folder;
    const draft = this.isModified ? { text: this.text.toString(), stamp: this.stamp } : null;
    const isAnotherTabs = !draft && drafts.get(this.name)?.text !== this.drafted;
    this.drafted = draft?.text;
    return isAnotherTabs || drafts.set(this.name, draft);
  }

  revealCursor(): void {
    const { head } = this.view.state.selection.main;
    this.view.dispatch({ effects: EditorView.scrollIntoView(head, { y: "nearest", yMargin: 80 }) });
  }

  markProblems(): void {
    const marks = [...this.problems, ...this.runProblems].map(
      ({ severity, message, range, revision }) => (
        { severity, message, ...revision.spanNow(range) }));
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }
}
