import { Command, CommanderError } from "commander";
import { GroundgridError } from "../core/errors.js";
import { readPackageFile } from "../core/package-file.js";
import { defineAdjust } from "./commands/adjust.js";
import { defineBatch } from "./commands/batch.js";
import { defineConvert } from "./commands/convert.js";
import { defineCrs } from "./commands/crs.js";
import { defineDesign } from "./commands/design.js";
import { defineInfo } from "./commands/info.js";
import { defineOverlay } from "./commands/overlay.js";
import { definePoint } from "./commands/point.js";
import { defineReduce } from "./commands/reduce.js";
import { defineTopology } from "./commands/topology.js";
import { defineVerify } from "./commands/verify.js";
import { defineWorker } from "./commands/worker.js";
import { printable, withoutFlagValues } from "./text.js";

const { version } = JSON.parse(readPackageFile("package.json").toString()) as {
  version: string;
};

const program = new Command("groundgrid")
  .description("Reproject, select and convert layers of any size, and recompute their geodesic, grid and ground areas.")
  .version(version)
  .showHelpAfterError("Add --help to see the flags, with examples.")
  .configureOutput({ outputError: (text, write) => write(printable(withoutFlagValues(text))) })
  .exitOverride();
// Help is often read through `head`, which leaves early.
program.on("beforeAllHelp", () => process.stdout.on("error", () => {}));

defineConvert(program);
defineInfo(program);
defineVerify(program);
defineTopology(program);
defineOverlay(program);
definePoint(program);
defineCrs(program);
defineDesign(program);
defineReduce(program);
defineAdjust(program);
defineBatch(program);
defineWorker(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof GroundgridError) {
    console.error(`error: ${printable(error.message)} [${error.code}]`);
    // After Ctrl-C the code is already the signal's.
    if (error.code !== "ABORTED" || !process.exitCode) process.exitCode = error.code === "BAD_OPTION" ? 2 : 1;
  } else {
    console.error("groundgrid has met a bug of its own. Please report it, with this trace:");
    throw error;
  }
}
