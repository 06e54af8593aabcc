import type { Command } from "commander";
import { GroundgridError } from "../../core/errors.js";
import type { AdjustOptions, AdjustSummary } from "../../jobs/adjust/adjust.js";
import { isDistance } from "../../reductions/network/model.js";
import { number, positive } from "../flags/common.js";
import { addSurveyFlags, PLURALS, rowWarningLines } from "../flags/survey.js";
import { interruption } from "../interrupt.js";
import { table } from "../text.js";

const HELP = `
Points have the columns id, x, y, fixed (yes or no) and h. A new point needs no coordinates.

Observations have the columns from, to, type, value and perhaps sd (a length or arc-seconds),
or else from, to and a column for each type:
  slope       instrument to target; takes hi, ht, temp_c, pressure_hpa and humidity
  distance    horizontal, at the mean height of its ends
  ellipsoid   a distance already reduced to the ellipsoid
  grid        a distance already reduced to the grid
  direction   a circle reading; those of one station and one "set" share their zero
  angle       clockwise from the point in "back"
  azimuth     geodetic, from true north
  bearing     from grid north
  zenith      on either face; takes hi and ht, and carries heights to the new points

Examples:
  groundgrid adjust points.csv observations.csv adjusted.csv --crs EPSG:25830 --residuals residuals.csv
  groundgrid adjust points.csv observations.csv adjusted.geojson --crs EPSG:25830 --angles gon --json`;

const WORST_SHOWN = 5;

const VERDICTS = {
  passed: "which passes the χ² test at 95%",
  "too large": "too large for the χ² test at 95%: there is a blunder, or the standard deviations are too small",
  "too small": "too small for the χ² test at 95%: the observations are better than their standard deviations say",
};

export function defineAdjust(program: Command): void {
  const command = program
    .command("adjust")
    .description("adjust a network of distances, directions and zenith angles on a grid by least squares")
    .argument("<points.csv>", "the fixed points, and the heights or rough coordinates of new ones")
    .argument("<observations.csv>", "the observations")
    .argument("<out>", "the adjusted points with their error ellipses, in any layer format")
    .option("--crs <crs>", "the grid of the points")
    .option("--residuals <file.csv>", "write each observation's residual")
    .option("--json", "print the whole result as JSON")
    .option("--format <format>", "the output's format, where its name does not say (csv)")
    .option("--distance-sd <metres>", "for distances with no sd of their own (0.002)", number)
    .option("--distance-ppm <ppm>", "added to --distance-sd (2)", number)
    .option("--angle-sd <arc-seconds>", "for angles of every type with no sd of their own (3)", positive)
    .option("--a-posteriori", "scale the points' precision by the variance factor")
    .option("--height <height>", "for the points that have none, and get none from zenith angles", number);
  addSurveyFlags(command)
    .addHelpText("after", HELP)
    .action(
      async (
        points: string,
        observations: string,
        out: string,
        flags: AdjustOptions & { json?: boolean; quiet?: boolean },
      ) => {
        if ([flags.json, out === "-", flags.residuals === "-"].filter(Boolean).length > 1)
          throw new GroundgridError("BAD_OPTION", "Only one of OUT, --residuals and --json can go to standard output.");
        const { adjustCsv } = await import("../../jobs/adjust/adjust.js");
        const { writeWhole } = await import("../../io/files/output.js");
        const summary = await adjustCsv(points, observations, out, { ...flags, signal: interruption() });
        if (flags.json) await writeWhole("-", `${JSON.stringify(summary, null, 2)}\n`);
        if (!flags.quiet) process.stderr.write(describe(summary));
        process.stderr.write(rowWarningLines(summary.warnings));
      },
    );
}

function describe(summary: AdjustSummary): string {
  const { points, observations, degreesOfFreedom, varianceFactor, test } = summary;
  const loose = points.filter(({ fixed }) => !fixed).sort((a, b) => b.ellipse.major - a.ellipse.major);
  const small = (length: number): string =>
    summary.lengthUnit === "m" ? `${(length * 1000).toFixed(1)} mm` : `${length.toFixed(4)} ft`;
  const [widest] = loose;
  const worst = observations
    .filter(({ standardized }) => standardized !== null)
    .sort((a, b) => Math.abs(b.standardized ?? 0) - Math.abs(a.standardized ?? 0))
    .slice(0, WORST_SHOWN)
    .map(({ type, from, to, row, residual, standardized }, i): [string, string] => {
      const size = isDistance(type) ? small(residual) : `${residual.toFixed(1)}″`;
      const sigmas = Math.abs(standardized ?? 0).toFixed(1);
      return [i === 0 ? "worst residuals" : "", `${size} (${sigmas}σ), ${type} from ${from} to ${to}, row ${row}`];
    });
  return table([
    ["grid", `${summary.crs}, with ${summary.heights} heights`],
    ["distances", summary.lengthUnit === "m" ? undefined : `in ${PLURALS[summary.lengthUnit]}`],
    ["refraction", summary.refraction?.toString()],
    ["points", `${loose.length} adjusted, ${points.length - loose.length} fixed`],
    ["observations", `${observations.length}, with ${degreesOfFreedom} degrees of freedom`],
    [
      "variance factor",
      test ? `${varianceFactor?.toFixed(3)}, ${VERDICTS[test]}` : "none: nothing checks the observations",
    ],
    [
      "largest ellipse",
      widest && `${small(widest.ellipse.major)} by ${small(widest.ellipse.minor)} (1σ), at ${widest.id}`,
    ],
    ...worst,
  ]);
}
