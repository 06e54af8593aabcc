import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { fileError, systemCode } from "./system-errors.js";

const live = new Set<string>();
/** Folders that were made for outputs which are not yet whole, the outermost first. */
const madeFolders = new Set<string>();
const HOST = hostname().replace(/\W/g, "").slice(0, 24);
const LEFT_OVER = new RegExp(`^\\..*\\.groundgrid-${HOST}-(\\d+)-\\w+\\.tmp$`);
const swept = new Set<string>();

/** A hidden, unused name beside `path`. Whatever is put there goes when the process exits, unless it is released. */
export function temporaryBeside(path: string): string {
  const folder = dirname(path);
  sweep(folder);
  const tag = `${HOST}-${process.pid}-${Math.random().toString(36).slice(2, 12)}`;
  const name = join(folder, `.${basename(path).slice(0, 40)}.groundgrid-${tag}.tmp`);
  if (live.size === 0) process.on("exit", removeAll);
  live.add(name);
  return name;
}

/** A new private folder in the system's temporary one. End it with {@link removeTemporary}. */
export function temporaryFolder(): string {
  const folder = temporaryBeside(join(tmpdir(), "work"));
  try {
    mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    releaseTemporary(folder);
    throw fileError(error, folder, "written");
  }
  return folder;
}

/** Makes the folders that a file needs, and returns them. End each with {@link keepFolder} or {@link removeFolder}. */
export function makeFolders(file: string): string[] {
  const missing: string[] = [];
  for (let at = dirname(resolve(file)); !existsSync(at) && at !== dirname(at); at = dirname(at)) missing.unshift(at);
  try {
    if (/[\\/]$/.test(file)) throw new GroundgridError("IO_ERROR", `${file} is a folder. Name a file.`, { file });
    for (const folder of missing) {
      mkdirSync(folder, { recursive: true });
      madeFolders.add(folder);
    }
  } catch (error) {
    missing.reverse().forEach(removeFolder);
    throw fileError(error, file, "written");
  }
  return missing;
}

export function keepFolder(folder: string): void {
  madeFolders.delete(folder);
}

export function removeFolder(folder: string): void {
  try {
    if (madeFolders.delete(folder)) rmdirSync(folder);
  } catch {
    // Something else has put a file in it.
  }
}

export function removeTemporary(path: string): void {
  removeQuietly(path);
  releaseTemporary(path);
}

/** Forgets a temporary file that has been given its real name. */
export function releaseTemporary(path: string): void {
  live.delete(path);
  if (live.size === 0) process.off("exit", removeAll);
}

function removeAll(): void {
  for (const path of live) removeQuietly(path);
  [...madeFolders].reverse().forEach(removeFolder);
}

/** Clears what killed runs on this host left in a folder. */
function sweep(folder: string): void {
  if (swept.has(folder)) return;
  swept.add(folder);
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    return; // The write that follows will report a folder that cannot be used.
  }
  for (const name of names) {
    const pid = LEFT_OVER.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) removeQuietly(join(folder, name));
  }
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) !== "ESRCH";
  }
}

export function removeQuietly(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // Cleaning up must not hide the error that led to it.
  }
}
