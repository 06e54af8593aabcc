import { realpathSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { descriptorAt } from "./descriptor.js";
import { type OutputFile, openDirect, openFile, standardOutput } from "./output-file.js";
import { inheritAccess, type Replacement, replaceTogether } from "./replace.js";
import { fileError } from "./system-errors.js";
import { keepFolder, makeFolders, removeFolder, removeQuietly, removeTemporary, temporaryBeside } from "./temporary.js";

export interface OutputOptions {
  overwrite?: boolean;
  /** Files that are being read, and so may not be replaced. */
  inputs?: readonly string[];
  signal?: AbortSignal;
  /** Where `-` goes, if not to standard output. */
  pipe?: OutputFile;
}

interface Staged extends Replacement {
  /** As the user named it. Its `target` has links followed. */
  path: string;
}

/**
 * Files that appear together or not at all. Each is written under a temporary name, and `commit` renames them. The
 * first one created is the key, such as the `.shp`. Folders are made as needed, and go again with the files.
 */
export class Output {
  private readonly staged: Staged[] = [];
  private readonly folders: string[] = [];
  private readonly stale: string[] = [];
  private readonly files: OutputFile[] = [];
  private readonly taken = new Set<string>();

  private readonly cleanUps: (() => Promise<void>)[] = [];

  constructor(private readonly options: OutputOptions = {}) {}

  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  /** Starts a file. `-` is standard output, which like a device, a named pipe or a descriptor is written directly. A `.gz` is compressed. */
  async create(path: string): Promise<OutputFile> {
    if (path === "-") return this.keep(this.options.pipe ?? standardOutput());
    const found = this.claim(path);
    const descriptor = found && descriptorAt(path);
    const isDirect = found && (descriptor !== undefined || !found.isFile());
    const file = this.keep(await (isDirect ? openDirect(path, descriptor) : this.stage(path, found)));
    if (!/\.gz$/i.test(path)) return file;
    const { gzipFile } = await import("./gzip-file.js");
    return this.keep(gzipFile(file));
  }

  async writeFile(path: string, data: Uint8Array | string): Promise<void> {
    const file = await this.create(path);
    await file.write(data);
    await file.close();
  }

  /** Closes the files that `write` has started once it is done, so that thousands need few handles. They stay staged. */
  async closingAfter<T>(write: () => Promise<T>): Promise<T> {
    const first = this.files.length;
    const result = await write();
    for (const file of this.files.slice(first).reverse()) await file.close();
    this.files.length = first;
    return result;
  }

  /** Fails now, and not after the work, if `path` may not be written. Returns what is there. */
  check(path: string): Stats | undefined {
    const found = path === "-" ? undefined : statOrNothing(path);
    if (found?.isDirectory())
      throw new GroundgridError("IO_ERROR", `${path} is a folder. Name a file.`, { file: path });
    if (!found?.isFile()) return found;
    const same = (input: Stats | undefined): boolean => input?.ino === found.ino && input.dev === found.dev;
    if (this.options.inputs?.some((input) => same(statOrNothing(input)))) {
      throw new GroundgridError("OUTPUT_IS_INPUT", `${path} is an input of this run. Write to another name.`, {
        file: path,
      });
    }
    if (!this.options.overwrite && descriptorAt(path) === undefined) {
      throw new GroundgridError("OUTPUT_EXISTS", `${path} already exists. Pass --overwrite to replace it.`, {
        file: path,
      });
    }
    return found;
  }

  /** Has `commit` remove a file that an earlier output left, unless this one writes it too. */
  retire(path: string): void {
    if (this.check(path)?.isFile()) this.stale.push(path);
  }

  /** The files that `commit` will put in place. */
  get paths(): string[] {
    return this.staged.map(({ path }) => path);
  }

  async commit(): Promise<void> {
    for (const file of this.files.toReversed()) await file.close();
    throwIfAborted(this.options.signal);
    for (const { path } of this.staged) this.check(path);

    try {
      replaceTogether(this.staged, this.stale);
    } catch (error) {
      throw fileError(error, this.staged[0].path, "written");
    }
    this.staged.length = 0;
    this.folders.splice(0).forEach(keepFolder);
  }

  /** Has `discard` do this too. */
  onDiscard(cleanUp: () => Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  /** Removes whatever has not been committed. It is safe to call at any time, and again for a file that was still being opened. */
  async discard(): Promise<void> {
    // Before the first await where the system allows it, and again once the files are closed.
    for (const { temporary } of this.staged) removeQuietly(temporary);
    await Promise.allSettled(this.files.map((file) => file.abandon?.() ?? file.close()));
    for (const { temporary } of this.staged) removeTemporary(temporary);
    for (const cleanUp of this.cleanUps) await cleanUp();
    this.folders.splice(0).reverse().forEach(removeFolder);
  }

  private async stage(path: string, found: Stats | undefined): Promise<OutputFile> {
    const target = found ? realpathSync(path) : path;
    if (!found) this.folders.push(...makeFolders(path));
    const temporary = temporaryBeside(target);
    this.staged.push({ path, target, temporary });
    const file = await openFile(temporary, path, "wx", found?.mode);
    if (found) inheritAccess(temporary, found);
    return file;
  }

  private claim(path: string): Stats | undefined {
    const found = this.check(path);
    if ((!found || found.isFile()) && descriptorAt(path) === undefined && this.taken.has(resolve(path))) {
      throw new GroundgridError("BAD_OPTION", `${path} is named for two outputs. Give each its own name.`, {
        file: path,
      });
    }
    this.taken.add(resolve(path));
    return found;
  }

  private keep(file: OutputFile): OutputFile {
    this.files.push(file);
    return file;
  }
}

/** Writes one file so that it appears whole or not at all. */
export async function writeWhole(
  path: string,
  data: string | AsyncIterable<string | Uint8Array>,
  options: OutputOptions = {},
): Promise<void> {
  const output = new Output(options);
  try {
    const file = await output.create(path);
    for await (const piece of typeof data === "string" ? [data] : data) {
      throwIfAborted(options.signal);
      await file.write(piece);
    }
    await output.commit();
  } finally {
    await output.discard();
  }
}

export function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
