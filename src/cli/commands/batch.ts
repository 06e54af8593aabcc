import type { Command } from "commander";
import type { Warning } from "../../core/warnings.js";
import type { BatchOptions, BatchProgress } from "../../jobs/batch/options.js";
import { byteSize, type InputFlags, withLimits } from "../flags/common.js";
import { addConvertFlags } from "../flags/convert.js";
import { interruption } from "../interrupt.js";
import { grouped, printable, warningLines } from "../text.js";
import { queueTimeoutFlag } from "./worker.js";

type BatchFlags = Omit<BatchOptions, "from"> & InputFlags & { quiet?: boolean };

const EXAMPLES = `
Quote a glob, so that the shell leaves it alone. The folders below its fixed start are kept under --out-dir.
A second run redoes only what is unfinished or changed. --summary, --totals, --report and --rejects cover all the files.

Examples:
  groundgrid batch 'cadastre/**/*.shp' --out-dir utm --to EPSG:25830 --areas --report utm/report.html
  groundgrid batch deliveries --out-dir lines --format ndjson.gz --rejects lines/rejects.geojson
  groundgrid batch '/srv/in/*.shp' --out-dir /srv/out --to EPSG:25830 --queue redis://127.0.0.1:6379

Exit codes: 0 done, 1 some file failed, 2 bad usage, 3 done with features rejected.`;

/** The flags that mean something a little different than they do to convert. */
const REWORDED: Readonly<Partial<Record<string, string>>> = {
  "--format": "the outputs' extension, such as shp, zip, geojson or ndjson.gz (each input's own)",
  "--overwrite": "replace files that no batch made from the same input",
  "--threads": "how many threads may work (one a core)",
};

export function defineBatch(program: Command): void {
  const command = program
    .command("batch")
    .description("convert many files into a folder, on this machine or on many")
    .argument("<glob...>", "the inputs: globs, files or folders")
    .requiredOption("--out-dir <folder>", "where the outputs go");
  addConvertFlags(command)
    .optionsGroup("Many machines:")
    .option("--queue <url>", "have the workers of this Redis server convert the files")
    .option("--split-bytes <size>", "share out a shapefile or ndjson file in ranges of this size (64M)", byteSize)
    .addOption(queueTimeoutFlag())
    .optionsGroup("Options:")
    .addHelpText("after", EXAMPLES)
    .action(run);
  for (const option of command.options) option.description = REWORDED[option.long ?? ""] ?? option.description;
}

async function run(patterns: string[], { quiet, ...flags }: BatchFlags): Promise<void> {
  const [{ convertBatch }, { ProgressBar }, { summaryText }] = await Promise.all([
    import("../../jobs/batch/batch.js"),
    import("../progress.js"),
    import("../summary-text.js"),
  ]);
  const bar = quiet || !process.stderr.isTTY ? undefined : new ProgressBar(process.stderr);
  const onProgress = ({ done, total, share }: BatchProgress): void =>
    bar?.draw("converting", share, `${grouped(done)} of ${grouped(total)} files`);
  function onWarning(warning: Warning): void {
    if (quiet || warning.code !== "NO_WORKERS") return;
    bar?.clear();
    process.stderr.write(warningLines([warning]));
  }
  const options = { ...withLimits(flags), signal: interruption(), onProgress, onWarning };
  const summary = await convertBatch(patterns, options).finally(() => bar?.clear());

  const { converted, unchanged, failed } = summary.counts;
  if (!quiet) {
    const counts = `${grouped(converted)} converted, ${grouped(unchanged)} unchanged, ${grouped(failed)} failed`;
    process.stderr.write(`${"files".padEnd("operation".length)}  ${counts}\n${summaryText(summary, flags.outDir)}`);
  }
  for (const file of summary.files) {
    if (file.status !== "failed") continue;
    const { message, code } = file.error;
    const named = message.includes(file.input) ? message : `${file.input}: ${message}`;
    process.stderr.write(`error: ${printable(named)} [${code}]\n`);
  }
  if (failed > 0 || summary.features.rejected > 0) process.exitCode = failed > 0 ? 1 : 3;
}
