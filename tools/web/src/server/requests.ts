// What the page can ask of `hitwarp edit`, which tools/editor/ answers. Each is a POST of JSON to
// the relative address `api/NAME`, so it carries the key that is part of the page's own address.
// A failure has a status of 400 or more and the body `{error: string}`, which is for the user.
// A file's `name` is its path from the folder.

import type { Location } from "./structure";

/** Stands for the bytes of a file; null if there is none. */
export type Stamp = string | null;

export interface Message {
  severity: "error" | "warning";
  message: string;
  location: Location | null;
}

export interface RunOptions {
  name: string;
  /** The texts of open files, which count in place of those on the disk. */
  texts: Record<string, string>;
  set?: Record<string, string>;
  /** The values as `--sweep` takes them. */
  sweep?: Record<string, string>;
  method?: "simulative" | "analytical" | "numerical";
  lsms?: string;
  replications?: string;
  until?: string;
  seed?: string;
}

export interface RunState {
  state: "running" | "done" | "failed" | "stopped";
  /** The command's line of progress, or what it is doing before there is one. */
  progress: string;
  fraction: number | null;
  /** The rest is empty while it runs. */
  messages: Message[];
  /** The model's own lines; the first 200 KB of them. */
  output: string;
  /**
   * What the report's page is made from. Each of its `illustrations` has `loads` and
   * `other_loads`, for the busiest component of each box; solvers give none.
   */
  report: unknown;
}

export interface Requests {
  start: {
    ask: Record<string, never>;
    answer: {
      version: string;
      folder: string;
      /** With a slash at its end. A name is appended with `encodeURIComponent` on each step. */
      folderUri: string;
      /** From the command line. It need not exist. */
      file: string | null;
      cores: number;
      /** The folder's own, as of now. */
      files: { name: string; isForeign: boolean }[];
      examples: { name: string; description: string; text: string }[];
      /** The text of a new model. */
      blank: string;
    };
  };
  /** A foreign file is imported: the answer has a free name that ends in .hit, and no stamp. */
  read: {
    ask: { name: string };
    answer: { name: string; text: string; stamp: Stamp; warnings: string[] };
  };
  stamps: { ask: { names: string[] }; answer: Record<string, Stamp> };
  /** The status is 409, and nothing is written, unless `stamp` is that of the file as it is now. */
  save: { ask: { name: string; text: string; stamp: Stamp }; answer: { stamp: string } };
  /**
   * Messages of the language server protocol, and all that they cause. Each `session` has a server
   * of its own, and sends one batch at a time. The status is 410 if it is unknown and the batch
   * does not begin with `initialize`.
   */
  lsp: { ask: { session: string; messages: unknown[] }; answer: { messages: unknown[] } };
  /** Ends the run before, if that is still going. */
  run: { ask: RunOptions; answer: { run: number } };
  progress: { ask: { run: number }; answer: RunState };
  stop: { ask: { run: number }; answer: Record<string, never> };
}
