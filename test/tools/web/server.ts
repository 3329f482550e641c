// `hitwarp edit` in a folder of its own.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";

const PROGRAM = process.env.HITWARP_PROGRAM ?? "hitwarp";

export class Server {
  address = "";
  private child: ChildProcess | null = null;

  constructor(readonly folder: string) {
    mkdirSync(folder, { recursive: true });
  }

  async start(...options: string[]): Promise<void> {
    const child = spawn(PROGRAM, ["edit", "--no-browser", ...options],
                        { cwd: this.folder, stdio: ["ignore", "pipe", "inherit"] });
    this.child = child;
    for await (const line of createInterface(child.stdout)) {
      this.address = line;
      return;
    }
    throw new Error("hitwarp edit has printed no address");
  }

  async end(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    const { child } = this;
    if (child?.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, "exit");
  }

  /** In one step, as another editor would. */
  write(name: string, content: string | Buffer): void {
    writeFileSync(join(this.folder, ".partial"), content);
    renameSync(join(this.folder, ".partial"), join(this.folder, name));
  }

  read(name: string): string | null {
    const path = join(this.folder, name);
    return existsSync(path) ? readFileSync(path, "utf8") : null;
  }

  /** The status of `hitwarp check`. */
  check(name: string): number | null {
    return spawnSync(PROGRAM, ["check", name], { cwd: this.folder }).status;
  }
}
