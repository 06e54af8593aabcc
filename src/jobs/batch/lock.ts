import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { GroundgridError } from "../../core/errors.js";
import { fileError, systemCode } from "../../io/files/system-errors.js";
import { isRunning } from "../../io/files/temporary.js";

const TOUCH_MS = 5000;
/** Whether a process on another machine lives can be told only by its touches. */
const ABANDONED_MS = 60_000;
/** A lock names its holder a moment after it is made. */
const UNSIGNED_MS = 2000;

/** Keeps two runs out of one folder, and returns the release. The lock of a killed run is taken over. */
export function lock(path: string, folder: string): () => void {
  for (let tries = 1; ; tries++) {
    try {
      writeFileSync(path, `${process.pid} ${hostname()}`, { flag: "wx" });
      break;
    } catch (error) {
      if (systemCode(error) !== "EEXIST" || tries === 3) throw fileError(error, path, "written");
    }
    const holder = holderOf(path);
    if (holder) {
      const reason = `Another batch (${holder}) is writing to ${folder}. Wait for it to end, or if it was killed, for a minute.`;
      throw new GroundgridError("OUTPUT_EXISTS", reason);
    }
    rmSync(path, { force: true });
  }
  const timer = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // The run's own writes will report a folder that has gone.
    }
  }, TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    rmSync(path, { force: true });
  };
}

function holderOf(path: string): string | undefined {
  try {
    const age = Date.now() - statSync(path).mtimeMs;
    const [pid, host] = readFileSync(path, "utf8").split(" ");
    if (host === undefined) return age < UNSIGNED_MS ? "just starting" : undefined;
    const isGone = age > ABANDONED_MS || (host === hostname() && !isRunning(Number(pid)));
    return isGone ? undefined : `process ${pid} on ${host}`;
  } catch (error) {
    if (systemCode(error) === "ENOENT") return undefined;
    throw fileError(error, path, "read");
  }
}
