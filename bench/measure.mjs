import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const DATA = here("data");
export const groundgrid = (...args) => [process.execPath, here("../dist/cli/main.js"), ...args];

const ENOUGH_SECONDS = 15;

/** Runs a command in the data folder, and throws if it fails. */
export function run([program, ...args], input = "") {
  const result = spawnSync(program, args, { cwd: DATA, input, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (result.status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${result.error ?? result.stderr}`);
  return result.stdout;
}

export function has(program) {
  return spawnSync(program, ["--version"]).error === undefined;
}

/**
 * The median wall time of a whole command, and its highest resident memory, by GNU time. It is run `runs` times, or
 * until that has taken 15 s. The folder `out` is emptied, and earlier writes are flushed, before the clock starts.
 */
export function measure(command, { runs = 5, input } = {}) {
  const times = [];
  let megabytes = 0;
  while (times.length < runs && times.reduce((sum, time) => sum + time, 0) < ENOUGH_SECONDS) {
    rmSync(`${DATA}/out`, { recursive: true, force: true });
    mkdirSync(`${DATA}/out`);
    run(["sync", "-f", "."]);
    const start = performance.now();
    run(["time", "-f", "%M", "-o", "out/memory", ...command], input);
    times.push((performance.now() - start) / 1000);
    megabytes = Math.max(megabytes, Number(readFileSync(`${DATA}/out/memory`, "utf8")) / 1024);
  }
  return { seconds: times.sort((a, b) => a - b)[times.length >> 1], megabytes };
}
