import type { Command } from "commander";
import type { TopologyOptions } from "../../jobs/topology/options.js";
import type { TopologySummary } from "../../stages/topology/types.js";
import { addInputFlags, count, type InputFlags, number, withLimits } from "../flags/common.js";
import { interruption } from "../interrupt.js";
import { crsLine, grouped, table, warningLines } from "../text.js";

const EXAMPLES = `
Each finding is a polygon with kind (overlap, duplicate, gap or invalid), ids, area_ell, area_grid and width.

Examples:
  groundgrid topology parcels.shp faults.geojson --id ref --report faults.html
  groundgrid topology parcels.geojson faults.shp --min-area 1 --max-width 0.5

Exit codes: 0 nothing found, 1 something found (the output is whole) or bad data, 2 bad usage.`;

export function defineTopology(program: Command): void {
  const command = program
    .command("topology")
    .description("find the overlaps, duplicates and gaps among parcels")
    .argument("<in>", "a layer of parcels in any order, or - for standard input")
    .argument("[out]", "the layer of findings, or - for standard output; without it they are only counted")
    .option("--id <field>", "the field that names a parcel (its id, or else its place in the file)")
    .option("--min-area <m2>", "the least area of an overlap or a gap (0.01)", number)
    .option("--min-width <metres>", "a thinner sliver is only the file's precision (0.01; 0 with --min-area)", number)
    .option("--max-width <metres>", "wider enclosed ground is a street, and no gap (1.5)", number)
    .option("--threads <n>", "how many threads may read (one a core, up to 8)", count)
    .option("--quiet", "print only errors");
  addInputFlags(command.optionsGroup("Input:"))
    .optionsGroup("Output:")
    .option("--format <format>", "the output's format, where its name does not say")
    .option("--overwrite", "replace files that are there already")
    .option("--summary <file>", "write the summary as JSON")
    .option("--report <file>", "draw the worst findings on one HTML page")
    .optionsGroup("Options:")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(
  input: string,
  output: string | undefined,
  flags: Omit<TopologyOptions, "from"> & InputFlags & { quiet?: boolean },
): Promise<void> {
  const [{ checkTopology }, { ProgressBar }] = await Promise.all([
    import("../../jobs/topology/topology.js"),
    import("../progress.js"),
  ]);
  const bar = flags.quiet || !process.stderr.isTTY ? undefined : new ProgressBar(process.stderr);
  const summary = await checkTopology(input, output, {
    ...withLimits(flags),
    signal: interruption(),
    onProgress: ({ pass, features, share }) =>
      bar?.draw(`${pass}ing`.padEnd(8), share, `${grouped(features)} features`),
  }).finally(() => bar?.clear());
  if (!flags.quiet) process.stderr.write(topologyText(summary, output));
  if (summary.found > 0) process.exitCode = 1;
}

function topologyText(summary: TopologySummary, output: string | undefined): string {
  const written = output === undefined ? "" : `, written to ${output === "-" ? "standard output" : output}`;
  const kinds = Object.entries(summary.findings).map(
    ([kind, { count, area }]) => [kind, count > 0 ? `${grouped(count)}, of ${grouped(area, 2)} m²` : "none"] as const,
  );
  const rows = table([
    ["parcels", `${grouped(summary.features.parcels)} checked, in ${summary.seconds.toFixed(2)} s`],
    ["source", crsLine(summary.source)],
    ["findings", `${grouped(summary.found)}${written}`],
    ...kinds,
  ]);
  return rows + warningLines(summary.warnings);
}
