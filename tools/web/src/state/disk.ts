// Keeps the open files and the disk in step, and unsaved text in the browser. A file is written
// only over the very bytes that its text was based on.
import type { ChangeSpec, Text } from "@codemirror/state";
import { ask, CONFLICT, hasStatus } from "../server/api";
import type { Stamp } from "../server/requests";
import { type OpenFile, textOf } from "./file";
import { Observable } from "./observable";
import type { Project } from "./project";

const POLLING_INTERVAL = 1000;
const DRAFT_DELAY = 150;

/** Replaces only the middle that differs, so the cursor stays where it can. */
function difference(before: Text, after: Text): ChangeSpec {
  const [old, now] = [before.toString(), after.toString()];
  const most = Math.min(old.length, now.length);
  const isInPair = (text: string, offset: number) => (text.codePointAt(offset - 1) ?? 0) > 0xffff;
  let [head, tail] = [0, 0];
  while (head < most && old[head] === now[head]) ++head;
  while (head + tail < most && old.at(-1 - tail) === now.at(-1 - tail)) ++tail;
  if (isInPair(old, head)) --head;
  if (isInPair(old, old.length - tail)) --tail;
  return { from: head, to: old.length - tail, insert: now.slice(head, now.length - tail) };
}

export class Disk extends Observable {
  isServerGone = false;
  areDraftsLost = false;

  private readonly undrafted = new Set<OpenFile>();
  private draftTimer = 0;
  private lastTask: Promise<unknown> = Promise.resolve();

  constructor(private readonly project: Project) {
    super();
    project.onTextChange = file => {
      if (this.undrafted.size === 0) {
        this.draftTimer = window.setTimeout(() => this.keepDrafts(), DRAFT_DELAY);
      }
      this.undrafted.add(file);
    };
  }

  get needsSaving(): boolean {
    return this.project.files.some(file => file.needsSaving);
  }

  /** Returns what ends it. */
  watch(): () => void {
    const ended = new AbortController();
    const { signal } = ended;
    const poll = async () => {
      await this.inTurn(() => this.poll());
      window.setTimeout(() => { if (!signal.aborted) void poll(); }, POLLING_INTERVAL);
    };
    void poll();
    addEventListener("pagehide", () => this.keepAllDrafts(), { signal });
    addEventListener("beforeunload", event => {
      this.keepAllDrafts();
      if (this.areDraftsLost) event.preventDefault();
    }, { signal });
    return () => {
      ended.abort();
      this.keepAllDrafts();
    };
  }

  saveAll(): Promise<void> {
    return this.inTurn(async () => {
      for (const file of this.project.files.filter(one => one.needsSaving)) await this.save(file);
    });
  }

  /** The main file goes on under that name. One that is copied stays what the model names. */
  saveAs(file: OpenFile, name: string): Promise<void> {
    return this.inTurn(async () => {
      const { text, content } = file;
      const { stamp } = await ask("save", { name, text: content, stamp: null })
        .catch((error: unknown) => {
          throw hasStatus(error, CONFLICT) ? new Error(`${name} exists already.`) : error;
        });
      if (file !== this.project.main) return this.load(file);
      this.project.folder.drafts.set(file.name, null);
      file.name = name;
      this.rebase(file, text, stamp);
      return this.project.analyse();
    });
  }

  /** Undo brings the user's own text back. */
  takeFromDisk(file: OpenFile): Promise<void> {
    return this.inTurn(() => this.load(file));
  }

  /** A poll that overlapped a save would take it for a stranger's. */
  private inTurn(task: () => Promise<void>): Promise<void> {
    const done = this.lastTask.then(task).finally(() => this.changed());
    this.lastTask = done.catch(() => undefined);
    return done;
  }

  private keepDrafts(): void {
    clearTimeout(this.draftTimer);
    if (this.undrafted.size === 0) return;
    this.undrafted.forEach(file => file.keepDraft() || (this.areDraftsLost = true));
    this.undrafted.clear();
    this.changed();
  }

  /** Another tab may have put its own in their place. */
  private keepAllDrafts(): void {
    for (const file of this.project.files) this.undrafted.add(file);
    this.keepDrafts();
  }

  private rebase(file: OpenFile, base: Text | null, stamp: Stamp): void {
    Object.assign(file, { base, stamp, isInConflict: false });
    if (!this.needsSaving) this.areDraftsLost = false;
    this.undrafted.add(file);
    this.keepDrafts();
  }

  private async save(file: OpenFile): Promise<void> {
    const { name, text, content } = file;
    try {
      const { stamp } = await ask("save", { name, text: content, stamp: file.stamp });
      this.rebase(file, text, stamp);
    } catch (error) {
      if (!hasStatus(error, CONFLICT)) throw error;
      await this.poll();
      throw new Error(`${name} is not saved, since it has changed on the disk.`);
    }
  }

  private async load(file: OpenFile, mayReplace = () => true): Promise<void> {
    const source = await ask("read", { name: file.name });
    const text = textOf(source.text);
    if (!text.eq(file.text) && !mayReplace()) {
      file.isInConflict = true;
      return;
    }
    file.view.dispatch({ changes: difference(file.text, text) });
    this.rebase(file, text, source.stamp);
  }

  private async poll(): Promise<void> {
    const files = [...this.project.files];
    const stamps = await ask("stamps", { names: files.map(file => file.name) }).catch(() => null);
    if (stamps && this.isServerGone) void this.project.analyse();
    this.isServerGone = stamps === null;
    if (!stamps) return;
    for (const file of files) {
      // It may be half written. The next poll tries again.
      await this.compare(file, stamps[file.name] ?? null).catch(() => undefined);
    }
  }

  private async compare(file: OpenFile, stamp: Stamp): Promise<void> {
    if (stamp === file.stamp) {
      file.isInConflict = false;
    } else if (stamp === null) {
      this.rebase(file, null, null);
      this.project.tell(`${file.name} is no longer on the disk. Save to write it again.`);
    } else if (!file.isInConflict) {
      await this.load(file, () => !file.needsSaving);
    }
  }
}
