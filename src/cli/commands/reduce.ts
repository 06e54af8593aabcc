import { type Command, Option } from "commander";
import type { ReduceOptions, ReduceSummary } from "../../jobs/reduce/reduce.js";
import { addColumnsFlag } from "../flags/csv.js";
import { addFrameFlags } from "../flags/frames.js";
import { addSurveyFlags, PLURALS, rowWarningLines } from "../flags/survey.js";
import { interruption } from "../interrupt.js";
import { grouped, table } from "../text.js";

const HELP = `
It reads x1, y1, h1, x2, y2, h2 and slope, and where present zenith, azimuth, hi, ht,
temp_c, pressure_hpa and humidity. Positions may be rough. With zenith, h2 may be left out.
It keeps every column, and adds d_met, d_chord, d_ell, d_chs, d_grid, k_line, combined
(ground to grid), convergence, arc_chord and bearing; with zenith also d_gnd, dh and h2.

With --stake-out it reads exact positions, or d_grid and bearing beside rough ones, and
also adds what to measure: slope, azimuth and the horizontal d_gnd.

Examples:
  groundgrid reduce lines.csv reduced.csv --from EPSG:4258 --to EPSG:25830
  groundgrid reduce lines.csv - --from EPSG:25830 --angles gon --height-type orthometric
  groundgrid reduce design.csv field.csv --from EPSG:25830 --stake-out`;

export function defineReduce(program: Command): void {
  const command = program
    .command("reduce")
    .description("reduce measured distances and azimuths to a grid, or set grid lines out on the ground")
    .argument("<in.csv>", "the observations, or - for standard input")
    .argument("<out.csv>", "the same table with the results, or - for standard output")
    .option("--from <crs>", "the CRS of the positions")
    .option("--to <crs>", "the grid, or utm (default: --from)")
    .option("--stake-out", "run from the grid back to the ground")
    .addOption(
      new Option("--on-error <action>", "skip keeps a bad row, with its reason, and exits 3").choices(["stop", "skip"]),
    );
  addColumnsFlag(addSurveyFlags(addFrameFlags(command)))
    .addHelpText("after", HELP)
    .action(async (input: string, output: string, flags: ReduceOptions & { quiet?: boolean }) => {
      const { reduceCsv } = await import("../../jobs/reduce/reduce.js");
      const summary = await reduceCsv(input, output, { ...flags, signal: interruption() });
      if (!flags.quiet) process.stderr.write(describe(summary, flags.stakeOut));
      process.stderr.write(rowWarningLines(summary.warnings));
      if (summary.rows.rejected > 0) process.exitCode = 3;
    });
}

function describe(summary: ReduceSummary, stakeOut?: boolean): string {
  const { rows, source, target, operation, heights, instrument, lengthUnit, heightUnit, refraction } = summary;
  const rejected = `${grouped(rows.rejected)} rejected${rows.rejected > 0 ? ' (see the column "error")' : ""}`;
  const accuracy = operation.accuracy ? `, accurate to ${operation.accuracy} m` : "";
  const meter = `${instrument.wavelength} µm, reference index ${instrument.referenceIndex.toFixed(8)}`;
  return table([
    [
      "rows",
      `${grouped(rows.read)} read, ${grouped(rows.reduced)} ${stakeOut ? "staked out" : "reduced"}, ${rejected}`,
    ],
    ["source", source],
    ["target", target],
    ["operation", `${operation.name}${accuracy}`],
    ["heights", `h1 and h2, ${heights}, in ${PLURALS[heightUnit]}`],
    ["distances", lengthUnit === "m" ? undefined : `in ${PLURALS[lengthUnit]}`],
    ["refraction", refraction?.toString()],
    ["weather", rows.corrected > 0 ? `corrected for ${meter}` : "none given, so no correction"],
  ]);
}
