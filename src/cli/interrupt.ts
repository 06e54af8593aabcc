import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const GRACE_MS = 3000;

/** Node forgets at its start that nohup had SIGHUP ignored. Most shells leave the command that they ran in `_`. */
function isUnderNohup(): boolean {
  return /(^|\/)nohup$/.test(process.env._ ?? "");
}

/**
 * A signal that aborts on Ctrl-C or a polite kill, so that the work can clean up. A second one, or work that does not
 * stop, ends the process, whose exit handler still removes temporary files.
 */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (name === "SIGHUP" && isUnderNohup()) return;
      process.exitCode = 128 + constants.signals[name];
      if (controller.signal.aborted) process.exit();
      controller.abort();
      setTimeout(() => process.exit(), GRACE_MS).unref();
    });
  }
  return controller.signal;
}
