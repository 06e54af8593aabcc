import { copyFileSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { statOrNothing } from "../../io/files/output.js";
import { inheritAccess, type Replacement, replaceTogether } from "../../io/files/replace.js";
import { fileError, systemCode } from "../../io/files/system-errors.js";
import { removeTemporary, temporaryBeside } from "../../io/files/temporary.js";
import { traitsOfName } from "../../io/formats.js";
import type { Input } from "./inputs.js";
import { type Converted, EXTRAS, type Extra } from "./job.js";
import { identityOf, outputStamp, statOf } from "./stamps.js";
import type { Entry, Origin, State } from "./state.js";

/** An entry for a converted layer. */
export type Shelved = Entry & { from: Origin };

/** The output folder. Jobs write apart, and only this puts their files in place, so a job may run twice with no harm. */
export class Shelf {
  private readonly outputs: ReadonlySet<string>;
  /** The input that each file has come from in this run, whatever the case of its name. */
  private readonly written = new Map<string, string>();

  constructor(
    private readonly state: State,
    inputs: readonly Input[],
    /** The identities of all that the run reads. */
    private readonly read: ReadonlySet<string>,
    private readonly overwrite: boolean,
  ) {
    this.outputs = new Set(inputs.map(({ output }) => output));
  }

  /** What an earlier run made of this very input. */
  earlier({ path, output }: Input): Shelved | undefined {
    const entry = this.state.entryOf(output);
    return entry?.from?.input === this.state.nameOf(path) ? (entry as Shelved) : undefined;
  }

  /** The earlier output, if it is whole and there is no cause to make it again. */
  current(input: Input, fingerprint: string, extras: readonly Extra[]): Shelved | undefined {
    const entry = this.earlier(input);
    if (entry?.from.fingerprint !== fingerprint) return undefined;
    const { kept, summary } = entry.from;
    const isKept = (extra: Extra): boolean =>
      (extra === "rejects.ndjson" && summary.features.rejected === 0) || existsSync(this.state.keptPath(kept, extra));
    const isWhole = entry.files.every(([name, stamp]) => outputStamp(this.state.pathOf(name)) === stamp);
    return isWhole && extras.every(isKept) ? entry : undefined;
  }

  /** Whether something else has written to the earlier output. */
  isAltered(input: Input): boolean {
    const files = this.earlier(input)?.files ?? [];
    return files.some(([name, stamp]) => ![stamp, ""].includes(outputStamp(this.state.pathOf(name))));
  }

  /** Fails if the input's output may not take these paths. */
  check(input: Input, paths: readonly string[] = [input.output]): void {
    const own = this.state.pathsOf(this.earlier(input));
    for (const path of paths) {
      const refuse = (code: GroundgridError["code"], reason: string): never => {
        throw new GroundgridError(code, `${path} ${reason}`, { file: path });
      };
      const isOthers = (this.written.get(path.toLowerCase()) ?? input.path) !== input.path;
      if (isOthers || (path !== input.output && this.outputs.has(path)))
        refuse("OUTPUT_EXISTS", `is also the output of another input. Rename ${input.path}.`);
      const found = statOf(path);
      if (!found) continue;
      if (found.isDirectory()) refuse("IO_ERROR", "is a folder. Move it, or rename the input.");
      if (!found.isFile()) refuse("IO_ERROR", "is a device or a pipe, and a batch writes only files. Move it.");
      if (this.read.has(identityOf(path))) refuse("OUTPUT_IS_INPUT", "is an input of this run. Use another --out-dir.");
      if (!this.overwrite && !own.includes(path))
        refuse("OUTPUT_EXISTS", "exists, and no batch made it from this input. Pass --overwrite to replace it.");
    }
  }

  /** Puts a job's files in place, with no pause. If that fails, the old ones stay. */
  put(input: Input, fingerprint: string, { name, summary }: Converted): Shelved {
    const { state } = this;
    const [staging, folder, key] = [join(state.work, name), dirname(input.output), basename(input.output)];
    const arrivals: Replacement[] = [];
    try {
      // A layer that is split has no file of that name.
      const names = readdirSync(staging).sort((a, b) => Number(b === key) - Number(a === key));
      const paths = names.map((each) => join(folder, each));
      const earlier = this.earlier(input);
      const stale = paths.flatMap((path) => traitsOfName(path)?.leftBeside?.(path) ?? []);
      this.check(input, earlier ? paths : [...paths, ...stale]);
      mkdirSync(folder, { recursive: true });
      for (const [at, each] of names.entries()) arrivals.push(bringBeside(join(staging, each), paths[at]));
      const entry: Shelved = {
        output: state.nameOf(input.output),
        files: arrivals.map(({ temporary }, at) => [state.nameOf(paths[at]), outputStamp(temporary)]),
        from: { input: state.nameOf(input.path), fingerprint, summary, kept: name },
      };
      for (const extra of EXTRAS) {
        if (existsSync(`${staging}.${extra}`)) renameSync(`${staging}.${extra}`, state.keptPath(name, extra));
      }
      const old = [...state.pathsOf(earlier).filter((path) => dirname(path) === folder), ...stale];
      state.add(entry);
      for (const path of paths) this.written.set(path.toLowerCase(), input.path);
      try {
        replaceTogether(
          arrivals,
          old.filter((path) => !paths.includes(path) && !this.read.has(identityOf(path))),
        );
      } catch (error) {
        if (earlier) state.add(earlier);
        throw error;
      }
      if (earlier)
        for (const extra of EXTRAS) rmSync(state.keptPath(basename(earlier.from.kept), extra), { force: true });
      return entry;
    } catch (error) {
      throw fileError(error, input.output, "written");
    } finally {
      for (const { temporary } of arrivals) removeTemporary(temporary);
      rmSync(staging, { recursive: true, force: true });
    }
  }
}

/** Moves a finished file to a temporary name beside its place, which may be on another device, or behind a link. */
function bringBeside(file: string, path: string): Replacement {
  const found = statOrNothing(path);
  const target = found ? realpathSync(path) : path;
  const temporary = temporaryBeside(target);
  try {
    if (found) inheritAccess(file, found);
    try {
      renameSync(file, temporary);
    } catch (error) {
      if (systemCode(error) !== "EXDEV") throw error;
      copyFileSync(file, temporary);
      if (found) inheritAccess(temporary, found);
    }
  } catch (error) {
    removeTemporary(temporary);
    throw error;
  }
  return { temporary, target };
}
