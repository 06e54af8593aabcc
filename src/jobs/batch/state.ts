import { appendFileSync, createReadStream, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { createInterface } from "node:readline";
import { GroundgridError } from "../../core/errors.js";
import type { Summary } from "../../core/summary.js";
import { shown } from "../../io/files/glob.js";
import { writeWhole } from "../../io/files/output.js";
import { onFile } from "../../io/files/system-errors.js";
import { removeTemporary } from "../../io/files/temporary.js";
import { type Extra, newName, STATE_FOLDER } from "./job.js";
import { lock } from "./lock.js";

const VERSION = 1;

/** What was written under one name. Its paths are relative to the output folder. */
export interface Entry {
  output: string;
  /** The stamp of each file, the key file first. */
  files: [path: string, stamp: string][];
  /** Absent for the batch's own summary, report and rejects. */
  from?: Origin;
}

export interface Origin {
  input: string;
  fingerprint: string;
  summary: Summary;
  /** The name under which its digest and rejects are kept. */
  kept: string;
}

/**
 * What earlier runs wrote to an output folder. It is a journal of one JSON line an entry, in which a later line replaces
 * an earlier one. An entry is added before its files are put in place, so a kill leaves no file that the journal
 * does not know, and an entry counts as done only while its stamps match.
 */
export class State {
  readonly entries = new Map<string, Entry>();
  /** Where this run's jobs write. */
  readonly work: string;
  private readonly folder: string;
  private readonly journal: string;
  private unlock: (() => void) | undefined;

  constructor(readonly outDir: string) {
    this.folder = join(outDir, STATE_FOLDER);
    this.journal = join(this.folder, "state.ndjson");
    this.work = join(this.folder, "work", newName());
  }

  /** Reads the journal, and changes nothing. */
  async load(): Promise<void> {
    this.entries.clear();
    if (!existsSync(this.journal)) return;
    await onFile(this.journal, "read", async () => {
      const input = createReadStream(this.journal);
      try {
        for await (const line of createInterface({ input })) this.take(line);
      } finally {
        input.destroy();
      }
    });
  }

  /** Takes the folder for this run, and clears what killed runs left. */
  async begin(): Promise<void> {
    const kept = join(this.folder, "kept");
    await onFile(this.outDir, "written", async () => {
      mkdirSync(kept, { recursive: true });
      this.unlock = lock(join(this.folder, "lock"), shown(this.outDir));
      await this.load();
      const { entries } = this;
      async function* lines(): AsyncGenerator<string> {
        const all = [{ version: VERSION }, ...entries.values()];
        for (let at = 0; at < all.length; at += 500)
          yield all
            .slice(at, at + 500)
            .map(lineOf)
            .join("");
      }
      await writeWhole(this.journal, lines(), { overwrite: true });
      const used = new Set([...entries.values()].map(({ from }) => from?.kept));
      for (const name of readdirSync(kept)) if (!used.has(name.split(".")[0])) rmSync(join(kept, name));
      removeTemporary(join(this.folder, "work"));
      mkdirSync(this.work, { recursive: true });
    });
  }

  end(): void {
    if (!this.unlock) return;
    removeTemporary(join(this.folder, "work"));
    this.unlock();
  }

  add(entry: Entry): void {
    appendFileSync(this.journal, lineOf(entry));
    this.entries.set(entry.output, entry);
  }

  entryOf(output: string): Entry | undefined {
    return this.entries.get(this.nameOf(output));
  }

  /** The files of an entry. */
  pathsOf(entry: Entry | undefined): string[] {
    return entry?.files.map(([name]) => this.pathOf(name)) ?? [];
  }

  nameOf(path: string): string {
    return relative(this.outDir, path);
  }

  pathOf(name: string): string {
    return resolve(this.outDir, name);
  }

  keptPath(kept: string, extra: Extra): string {
    return join(this.folder, "kept", `${kept}.${extra}`);
  }

  private take(line: string): void {
    let found: (Entry & { version?: number }) | null;
    try {
      found = JSON.parse(line);
    } catch {
      return; // Cut short by a kill or a full disk, before its files were put in place.
    }
    if (found?.version !== undefined && found.version !== VERSION) {
      const reason = `${shown(this.journal)} is of version ${found.version}, and this groundgrid reads version ${VERSION}. Upgrade it, or write to another --out-dir.`;
      throw new GroundgridError("NEWER_FORMAT", reason);
    }
    if (typeof found?.output === "string" && Array.isArray(found.files)) this.entries.set(found.output, found);
  }
}

/** The line break comes first, so that a line which was cut short spoils no other. */
function lineOf(value: object): string {
  return `\n${JSON.stringify(value)}`;
}
