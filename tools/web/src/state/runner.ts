// Runs the model, and keeps the results of this run and of the one before.
import { ask, messageOf } from "../server/api";
import type { Message, RunOptions, RunState } from "../server/requests";
import type { Revisions } from "../server/revision";
import { splitAtCommas } from "./expression";
import { Observable } from "./observable";
import type { Project } from "./project";

const POLLING_INTERVAL = 120;

/** As typed. What is empty is left to the model. */
export interface Settings {
  constants: Record<string, string>;
  method: NonNullable<RunOptions["method"]> | "";
  lsms: string;
  replications: string;
  until: string;
  seed: string;
}

export interface Outcome { number: number; report: unknown; options: RunOptions; edition: number }

const STARTING: RunState = {
  state: "running", progress: "starting", fraction: null, messages: [], output: "", report: null,
};

export function isSweep(value: string): boolean {
  return splitAtCommas(value).length > 1 || /^[-+\d.e\s]+\.\./i.test(value);
}

export class Runner extends Observable {
  settings: Settings =
    { constants: {}, method: "", lsms: "", replications: "", until: "", seed: "" };
  state: RunState | null = null;
  /** The texts that the messages of `state` are about. */
  revisions: Revisions = new Map();
  latest: Outcome | null = null;
  before: Outcome | null = null;
  /** Which result of a study is shown; null for the one that the report opens with. */
  chosen: number | null = null;

  private current: Promise<{ run: number }> | null = null;

  constructor(private readonly project: Project) {
    super();
  }

  get isRunning(): boolean {
    return this.state?.state === "running";
  }

  configure(settings: Partial<Settings>): void {
    this.settings = { ...this.settings, ...settings };
    this.changed();
  }

  choose(result: number): void {
    this.chosen = result;
    this.changed();
  }

  async run(): Promise<void> {
    if (this.isRunning) return;
    this.update(STARTING);
    await this.project.settled();
    const [options, { edition }] = [this.options(), this.project];
    this.revisions = this.project.revisions();
    const state = await this.follow(options).catch((error: unknown): RunState => ({
      ...STARTING, state: "failed",
      messages: [{ severity: "error", message: messageOf(error), location: null }],
    }));
    if (state.report) {
      this.before = this.latest;
      const number = (this.before?.number ?? 0) + 1;
      this.latest = { number, report: state.report, options, edition };
      this.chosen = null;
    }
    this.update(state);
  }

  async stop(): Promise<void> {
    await this.project.settled();
    if (this.isRunning && this.current) await ask("stop", await this.current);
  }

  private options(): RunOptions {
    const { constants, method, ...numbers } = this.settings;
    const isGiven = ([, value]: [string, string]) => value.trim() !== "";
    const declared = new Set(this.project.structure?.constants.map(({ name }) => name));
    const given = Object.entries(constants).filter(isGiven).filter(([name]) => declared.has(name));
    return {
      name: this.project.main.name,
      texts: Object.fromEntries(this.project.files.map(file => [file.name, file.content])),
      set: Object.fromEntries(given.filter(([, value]) => !isSweep(value))),
      sweep: Object.fromEntries(given.filter(([, value]) => isSweep(value))
        .map(([name, value]) => [name, splitAtCommas(value).join(",")])),
      ...method && { method },
      ...Object.fromEntries(Object.entries(numbers).filter(isGiven)),
    };
  }

  private async follow(options: RunOptions): Promise<RunState> {
    this.current = ask("run", options);
    const run = await this.current;
    for (;;) {
      const state = await ask("progress", run);
      if (state.state !== "running") return state;
      this.state = state;
      this.changed();
      await new Promise(resolve => setTimeout(resolve, POLLING_INTERVAL));
    }
  }

  private update(state: RunState): void {
    this.state = state;
    this.mark(state.messages);
    this.changed();
  }

  /** An error in the text is marked already. */
  private mark(messages: Message[]): void {
    for (const file of this.project.files) {
      const revision = this.revisions.get(file.uri) ?? file.revision;
      file.runProblems = messages.flatMap(({ severity, message, location }) => (
        location && this.project.fileAt(location.uri) === file &&
        !file.problems.some(problem => problem.message === message)
          ? [{ severity, message, range: location.range, revision }] : []));
      file.markProblems();
    }
  }
}
