// The folder that the server works in: the names and addresses of its files.
import { ask, type Start } from "../server/api";
import type { Requests } from "../server/requests";
import { Drafts } from "./drafts";

export type Source = Requests["read"]["answer"];

export class Folder {
  readonly drafts: Drafts;

  constructor(readonly start: Start) {
    this.drafts = new Drafts(start.folder);
  }

  uriOf(name: string): string {
    return this.start.folderUri + name.split("/").map(encodeURIComponent).join("/");
  }

  /** Null for a file outside the folder. */
  nameOf(uri: string): string | null {
    const path = decodeURIComponent(uri);
    const own = decodeURIComponent(this.start.folderUri);
    return path.startsWith(own) ? path.slice(own.length) : null;
  }

  /** One that neither a file nor unsaved work has. */
  freeName(wish: string, others: string[] = []): string {
    const files = this.start.files.map(file => file.name);
    const taken = new Set([...files, ...this.drafts.names(), ...others]);
    const stem = wish.replace(/\.hit$/, "");
    let name = `${stem}.hit`;
    for (let number = 2; taken.has(name); ++number) name = `${stem}_${number}.hit`;
    return name;
  }

  /** A file that does not exist starts as the example, or else as a new model. */
  async read(name: string, example: string | null): Promise<Source> {
    const stamps = await ask("stamps", { names: [name] });
    if (stamps[name]) return ask("read", { name });
    const text = this.start.examples.find(one => one.name === example)?.text ?? this.start.blank;
    return { name, text, stamp: null, warnings: [] };
  }
}
