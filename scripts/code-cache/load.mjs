// Runs a chunk of the command from the bytecode that the build kept. Any other Node compiles the source, as V8 does with a
// cache that it refuses. Nothing is written at run time.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

/** Those that have been loaded, by the path of their cache. */
export const scripts = new Map();

export function load(url) {
  const filename = fileURLToPath(url);
  const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
  let cachedData;
  try {
    cachedData = readFileSync(cache);
  } catch {
    // Built by another Node.
  }
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
  scripts.set(cache, script);
  return script.runInThisContext();
}
