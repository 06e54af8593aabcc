import { chmodSync, chownSync, lstatSync, renameSync, type Stats } from "node:fs";
import { releaseTemporary, removeTemporary, temporaryBeside } from "./temporary.js";

/** A finished file, on the same device as the place that it is to take. */
export interface Replacement {
  temporary: string;
  target: string;
}

/**
 * Puts files in place and removes the `stale` ones, all or none, with no pause for a signal handler. The first is the
 * key, such as the `.shp`: the old key goes first and the new one comes last, so even a kill between two renames leaves
 * nothing that opens as a whole layer.
 */
export function replaceTogether(files: readonly Replacement[], stale: readonly string[]): void {
  const old = new Set([...files.map(({ target }) => target), ...stale]);
  const done: [from: string, to: string][] = [];
  const asides: string[] = [];
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    done.push([from, to]);
  };
  try {
    for (const path of files.length === 1 && old.size === 1 ? [] : old) {
      if (!lstatSync(path, { throwIfNoEntry: false })) continue;
      asides.push(temporaryBeside(path));
      move(path, asides[asides.length - 1]);
    }
    for (const { temporary, target } of files.toReversed()) move(temporary, target);
  } catch (error) {
    for (const [from, to] of done.reverse()) renameSync(to, from);
    throw error;
  } finally {
    asides.forEach(removeTemporary);
  }
  for (const { temporary } of files) releaseTemporary(temporary);
}

/** Gives a new file the owner, group and mode of the one that it replaces, as far as the system lets this user. */
export function inheritAccess(path: string, { uid, gid, mode }: Stats): void {
  const steps = [
    (): void => chownSync(path, -1, gid),
    (): void => chmodSync(path, mode & 0o777),
    (): void => chownSync(path, uid, -1),
  ];
  for (const step of steps) {
    try {
      step();
    } catch {
      // Only root may give a file away, and some file systems have no modes.
    }
  }
}
