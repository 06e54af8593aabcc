import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const DATA = here("data");
export const groundgrid = (...args) => [process.execPath, here("../dist/cli/main.js"), ...args];

const ENOUGH_SECONDS = 30;

/** Runs a command in the data folder, and throws if it fails. */
export function run([program, ...args], input = "") {
  const result = spawnSync(program, args, { cwd: DATA, input, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (result.status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${result.error ?? result.stderr}`);
  return result.stdout;
}

export function has(program) {
  return spawnSync(program, ["--version"]).error === undefined;
}

/** Reads the layers and rasters that a command names, since the system may have dropped them from its cache. */
function warm(command) {
  const stems = command.map((word) => /^(?:dem:)?([\w-]+\.)\w+$/.exec(word)).filter(Boolean);
  const files = stems.flatMap(([name, stem]) =>
    name.endsWith(".shp") ? ["shp", "shx", "dbf"].map((end) => stem + end) : name.replace("dem:", ""),
  );
  if (files.length > 0) spawnSync("cat", files, { cwd: DATA, stdio: "ignore" });
}

/** One run's wall time, and its highest resident memory by GNU time. `out` is emptied, and earlier writes are flushed, first. */
function runOnce(command, input) {
  rmSync(`${DATA}/out`, { recursive: true, force: true });
  mkdirSync(`${DATA}/out`);
  run(["sync", "-f", "."]);
  warm(command);
  const start = performance.now();
  run(["time", "-f", "%M", "-o", "out/memory", ...command], input);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Number(readFileSync(`${DATA}/out/memory`, "utf8")) / 1024 };
}

/**
 * The median time and the peak memory of each command. Each is run `runs` times, or until it has taken 30 s. They take
 * turns, so that a machine whose speed drifts slows them all alike.
 */
export function measure(commands, { runs = 5, input } = {}) {
  const results = commands.map(() => []);
  for (let round = 0; round < runs; round++) {
    for (const [i, command] of commands.entries())
      if (results[i].reduce((sum, { seconds }) => sum + seconds, 0) < ENOUGH_SECONDS)
        results[i].push(runOnce(command, input));
  }
  return results.map((each) => ({
    seconds: each.map(({ seconds }) => seconds).sort((a, b) => a - b)[each.length >> 1],
    megabytes: Math.max(...each.map(({ megabytes }) => megabytes)),
  }));
}
