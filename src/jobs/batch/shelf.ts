import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { fileError } from "../../io/files/system-errors.js";
import { SIDECARS, stemOf } from "../../io/shapefile/sidecars.js";
import type { Input } from "./inputs.js";
import { type Converted, EXTRAS, type Extra } from "./job.js";
import { identityOf, outputStamp, statOf } from "./stamps.js";
import type { Entry, Origin, State } from "./state.js";

/** An entry for a converted layer. */
export type Shelved = Entry & { from: Origin };

/** The output folder. Jobs write apart, and only this puts their files in place, so a job may run twice with no harm. */
export class Shelf {
  private readonly outputs: ReadonlySet<string>;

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
      if (path !== input.output && this.outputs.has(path))
        refuse("OUTPUT_EXISTS", `is also the output of another input. Rename ${input.path}.`);
      const found = statOf(path);
      if (!found) continue;
      if (found.isDirectory()) refuse("IO_ERROR", "is a folder. Move it, or rename the input.");
      if (this.read.has(identityOf(path))) refuse("OUTPUT_IS_INPUT", "is an input of this run. Use another --out-dir.");
      if (!this.overwrite && !own.includes(path))
        refuse("OUTPUT_EXISTS", "exists, and no batch made it from this input. Pass --overwrite to replace it.");
    }
  }

  /** Puts a job's files in place, with no pause. The old key file goes first and the new one comes last. */
  put(input: Input, fingerprint: string, { name, summary }: Converted): Shelved {
    const { state } = this;
    const [staging, folder, key] = [join(state.work, name), dirname(input.output), basename(input.output)];
    try {
      const names = [key, ...readdirSync(staging).filter((each) => each !== key)];
      const paths = names.map((each) => join(folder, each));
      const earlier = this.earlier(input);
      const stale = paths.flatMap(leftBeside);
      this.check(input, earlier ? paths : [...paths, ...stale]);
      const entry: Shelved = {
        output: state.nameOf(input.output),
        files: names.map((each, at) => [state.nameOf(paths[at]), outputStamp(join(staging, each))]),
        from: { input: state.nameOf(input.path), fingerprint, summary, kept: name },
      };
      mkdirSync(folder, { recursive: true });
      const old = state.pathsOf(earlier).filter((path) => dirname(path) === folder);
      for (const path of new Set([input.output, ...old, ...paths, ...stale])) {
        if (existsSync(path) && !this.read.has(identityOf(path))) rmSync(path);
      }
      for (const extra of EXTRAS) {
        if (earlier) rmSync(state.keptPath(basename(earlier.from.kept), extra), { force: true });
        if (existsSync(`${staging}.${extra}`)) renameSync(`${staging}.${extra}`, state.keptPath(name, extra));
      }
      state.add(entry);
      for (const each of names.toReversed()) renameSync(join(staging, each), join(folder, each));
      return entry;
    } catch (error) {
      throw fileError(error, input.output, "written");
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  }
}

/** The sidecars at a shapefile's place, which would be taken as part of the new one: a spatial index, or an old CRS. */
function leftBeside(path: string): string[] {
  if (!/\.shp$/i.test(path)) return [];
  const endings = SIDECARS.flatMap((ending) => [ending, ending.toUpperCase()]);
  return endings.map((ending) => `${stemOf(path)}.${ending}`).filter(existsSync);
}
