// A model that is open: its files, what the language server says of them, and edits to them.
import type { Extension } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import { ask, hasStatus, messageOf } from "../server/api";
import { type Answer, LanguageClient } from "../server/languageClient";
import type { Changes, Diagnostic } from "../server/protocol";
import { rangeAt, type Revisions, type Span } from "../server/revision";
import type { Edit, Location, Structure } from "../server/structure";
import { unpacked } from "../server/unpack";
import { OpenFile, type Problem } from "./file";
import type { Folder, Source } from "./folder";
import { causedBy, History } from "./history";
import { Observable } from "./observable";

export interface Notice { text: string; isError: boolean }
export interface Place { file: OpenFile; span: Span }

const COPY = /^[ \t]*%COPY[ \t]+"([^"\n]+)"/gim;

function copiedBy(file: OpenFile): string[] {
  return [...file.text.toString().matchAll(COPY)].map(([, path = ""]) => (
    new URL(path.split("/").map(encodeURIComponent).join("/"), file.uri).href));
}

export class Project extends Observable {
  readonly main: OpenFile;
  readonly files: OpenFile[] = [];
  readonly history = new History();
  readonly client: LanguageClient;
  /** The file that the text pane has in front. */
  shown: OpenFile;
  /** The latest structure, or while the text is broken the last whole one. */
  drawn: Answer<Structure> | null = null;
  isBroken = false;
  notice: Notice | null = null;
  /** Grows with each change of any text. */
  edition = 0;
  /** The edition that the problems and the picture have caught up with. */
  analysedEdition = -1;
  onTextChange: (file: OpenFile) => void = () => undefined;
  /** The cursor is about to be put somewhere, so the text must be in sight. */
  onJump: () => void = () => undefined;

  private analysis: Promise<void> | null = null;
  private isOutdated = false;
  private editsUnderWay = 0;
  private lastEdit: Promise<unknown> = Promise.resolve();
  private readonly sought = new Set<string>();

  constructor(readonly folder: Folder, source: Source,
              private readonly extensions: (file: OpenFile) => Extension) {
    super();
    this.client = new LanguageClient({
      rootUri: folder.start.folderUri,
      revisions: () => this.revisions(),
      onDiagnostics: (...published) => this.takeDiagnostics(...published),
    });
    this.main = this.shown = this.add(source);
  }

  get structure(): Structure | null {
    return this.drawn?.result ?? null;
  }

  get isBusy(): boolean {
    return this.editsUnderWay > 0 || this.analysedEdition !== this.edition;
  }

  revisions(): Revisions {
    return new Map(this.files.map(file => [file.uri, file.revision]));
  }

  fileAt(uri: string): OpenFile | undefined {
    const name = this.folder.nameOf(uri);
    return this.files.find(file => file.name === name);
  }

  /** Where a location is by now, if its file is open. */
  placeOf({ uri, range }: Location, revisions = this.drawn?.revisions): Place | null {
    const file = this.fileAt(uri);
    if (!file) return null;
    return { file, span: (revisions?.get(file.uri) ?? file.revision).spanNow(range) };
  }

  async open(uri: string): Promise<OpenFile> {
    const name = this.folder.nameOf(uri);
    if (name === null) {
      const path = decodeURIComponent(new URL(uri).pathname);
      throw new Error(`The file ${path} is outside the model's folder.`);
    }
    const known = this.fileAt(uri);
    if (known) return known;
    const source = await ask("read", { name });
    if (source.name !== name) throw new Error(`${name} is not HI-SLANG.`);
    if (source.stamp === null && !this.folder.drafts.get(name)) {
      throw new Error(`There is no file ${name}.`);
    }
    const file = this.fileAt(uri) ?? this.add(source);
    void this.analyse();
    return file;
  }

  show(file: OpenFile): void {
    this.shown = file;
    this.changed();
  }

  tell(text: string | null, isError = false): void {
    this.notice = text === null ? null : { text, isError };
    this.changed();
  }

  /** For what the user has asked for, and nobody waits for. */
  attempt(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.tell(messageOf(error), true));
  }

  undo(): void {
    this.showOneOf(this.history.undo());
  }

  redo(): void {
    this.showOneOf(this.history.redo());
  }

  /** Makes edits that are undone as one, or none of them. Returns the name of the last. */
  edit(...edits: Edit[]): Promise<string | null> {
    const seen = this.drawn?.revisions;
    this.countEdits(1);
    const done = this.settled().then(() => this.editNow(edits, seen))
      .finally(() => this.countEdits(-1));
    this.lastEdit = done.catch(() => undefined);
    return done;
  }

  /** Waits for the edits that are under way. */
  settled(): Promise<unknown> {
    return this.lastEdit;
  }

  /** Applies the changes that a request gives, in whatever files they lie. */
  async change<Result extends { changes: Changes } | null>(
    request: () => Promise<Answer<Result>>, cause: object = {},
  ): Promise<Result> {
    const { result, revisions } = await request();
    const targets = await Promise.all(Object.entries(result?.changes ?? {}).map(
      async ([uri, edits]) => ({ file: await this.open(uri), edits })));
    // A file that has only now been opened may have a draft, of which the server knew nothing.
    if (targets.some(({ file }) => !revisions.has(file.uri))) return this.change(request, cause);
    for (const { file, edits } of targets) {
      const changes = revisions.get(file.uri)?.changesNow(edits);
      file.view.dispatch({ changes, annotations: causedBy.of(cause) });
    }
    return result;
  }

  /** Asks for the structure, and with that for the problems. Keystrokes meanwhile share a turn. */
  analyse(): Promise<void> {
    this.isOutdated = true;
    // It starts after the other files of an edit have changed too.
    this.analysis ??= Promise.resolve().then(() => this.catchUp());
    return this.analysis;
  }

  close(): void {
    for (const file of this.files) file.view.destroy();
  }

  private add(source: Source): OpenFile {
    const added = new OpenFile(this.folder, source, file => [
      EditorView.updateListener.of(update => this.follow(file, update)),
      this.extensions(file),
    ]);
    this.files.push(added);
    return added;
  }

  private follow(file: OpenFile, update: ViewUpdate): void {
    if (!update.docChanged) return;
    file.revision = file.revision.followWith(update.changes, update.state.doc);
    file.runProblems = [];
    for (const transaction of update.transactions) {
      if (transaction.docChanged) this.history.record(file, transaction);
    }
    ++this.edition;
    void this.analyse();
    this.onTextChange(file);
  }

  private countEdits(change: number): void {
    this.editsUnderWay += change;
    this.changed();
  }

  private showOneOf(files: OpenFile[]): void {
    this.show(files.includes(this.shown) ? this.shown : files[0] ?? this.shown);
  }

  private async catchUp(): Promise<void> {
    while (this.isOutdated) {
      this.isOutdated = false;
      await this.fetchStructure().catch((error: unknown) => {
        if (!hasStatus(error, 0)) this.tell(messageOf(error), true);
      });
    }
    this.analysis = null;
  }

  private async fetchStructure(): Promise<void> {
    const { edition } = this;
    const textDocument = { uri: this.main.uri };
    const { result: packed, revisions } =
      await this.client.request("hitwarp/structure", { textDocument, packsLocations: true });
    const result = unpacked(packed);
    this.isBroken = !result.isWhole;
    if (!this.isBroken || !this.structure?.isWhole) this.drawn = { result, revisions };
    this.analysedEdition = edition;
    this.openCopies();
    this.changed();
  }

  /** One that cannot be read is an error in the text already, and may be there next time. */
  private openCopies(): void {
    for (const uri of this.files.flatMap(copiedBy)) {
      if (!this.sought.has(uri)) this.open(uri).catch(() => this.sought.delete(uri));
      this.sought.add(uri);
    }
  }

  private takeDiagnostics(uri: string, diagnostics: Diagnostic[], revisions: Revisions): void {
    const file = this.fileAt(uri);
    const revision = file && revisions.get(file.uri);
    if (!file || !revision) return;
    file.problems = diagnostics.map(({ severity = 1, message, range }): Problem => (
      { severity: severity === 1 ? "error" : "warning", message, range, revision }));
    file.markProblems();
  }

  private async editNow(edits: Edit[], seen?: Revisions): Promise<string | null> {
    const cause = {};
    let name: string | null = null;
    try {
      for (const edit of edits) {
        ({ name } = await this.change(() => this.client.request("hitwarp/edit", {
          textDocument: { uri: this.main.uri }, edit: this.upToDate(edit, seen),
        }), cause));
      }
    } catch (error) {
      this.history.retract(cause);
      throw error;
    }
    this.notice = null;
    await this.analysis;
    return name;
  }

  /** An edit that was queued behind another has a location from before that. */
  private upToDate(edit: Edit, seen?: Revisions): Edit {
    const place = "at" in edit ? this.placeOf(edit.at, seen) : null;
    if (!place || !("at" in edit)) return edit;
    return { ...edit, at: { uri: edit.at.uri, range: rangeAt(place.file.text, place.span) } };
  }
}
