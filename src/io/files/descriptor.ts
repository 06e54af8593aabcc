import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";

const DESCRIPTORS = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd$/;
const MOST_LINKS = 40;

/**
 * The open descriptor that a path such as `/dev/stdout` or `/dev/fd/3` leads to: its number, or "foreign" for another
 * process's. It may look like a regular file, but whoever opened it has chosen where in that file the bytes go.
 */
export function descriptorAt(path: string): number | "foreign" | undefined {
  try {
    for (let at = resolve(path), links = 0; links < MOST_LINKS; links++) {
      const folder = realpathSync(dirname(at));
      const [isDescriptor, pid = process.pid] = DESCRIPTORS.exec(folder) ?? [];
      if (isDescriptor && /^\d+$/.test(basename(at)))
        return Number(pid) === process.pid ? Number(basename(at)) : "foreign";
      at = resolve(folder, readlinkSync(at));
    }
  } catch {
    // It is no link, or is not there.
  }
  return undefined;
}
