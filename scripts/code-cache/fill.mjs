// Loaded before the command by the build, to keep the bytecode of all that a run has compiled.
import { writeFileSync } from "node:fs";
import { scripts } from "../../dist/cli/load.js";

process.on("exit", () => {
  for (const [cache, script] of scripts) writeFileSync(cache, script.createCachedData());
});
