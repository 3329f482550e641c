// Unsaved text, kept in the browser by the absolute path of its file.
import type { Stamp } from "../server/requests";

/** `stamp` is that of the file which the text was based on. */
export interface Draft { text: string; stamp: Stamp }

function isDraft(value: unknown): value is Draft {
  return typeof value === "object" && value !== null && "stamp" in value && "text" in value &&
    typeof value.text === "string";
}

/** A browser may forbid storage, or have none left. */
function attempt<Result>(action: () => Result, otherwise: Result): Result {
  try {
    return action();
  } catch {
    return otherwise;
  }
}

export class Drafts {
  private readonly prefix: string;

  constructor(folder: string) {
    this.prefix = `draft:${folder.replace(/\/$/, "")}/`;
  }

  names(): string[] {
    return attempt(() => Object.keys(localStorage), [])
      .filter(key => key.startsWith(this.prefix)).map(key => key.slice(this.prefix.length)).sort();
  }

  get(name: string): Draft | null {
    const read = (): unknown => JSON.parse(localStorage.getItem(this.prefix + name) ?? "null");
    const value = attempt(read, null);
    return isDraft(value) ? value : null;
  }

  /** Returns whether that has worked. */
  set(name: string, draft: Draft | null): boolean {
    return attempt(() => {
      if (draft) localStorage.setItem(this.prefix + name, JSON.stringify(draft));
      else localStorage.removeItem(this.prefix + name);
      return true;
    }, draft === null);
  }
}
