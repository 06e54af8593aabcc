import { type BigIntStats, statSync } from "node:fs";

export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Changes when a file is written to, and not when it is renamed. Empty where there is no file. */
export function outputStamp(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.size} ${stats.mtimeNs}` : "";
}

/** Also changes when a file is replaced by one of the same size and date, as a new delivery of a DBF can be. */
export function inputStamp(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}` : "";
}

/** The same for every name of one file. Empty where there is no file. */
export function identityOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.dev} ${stats.ino}` : "";
}

/** Those of the files that exist. */
export function identitiesOf(paths: readonly string[]): Set<string> {
  return new Set(paths.map(identityOf).filter(Boolean));
}
