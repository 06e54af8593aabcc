import { GroundgridError } from "../../core/errors.js";
import type { Assessment, Design } from "../../design/outcome.js";
import { FIGURE_NAMES, figureOf } from "../../design/score.js";
import { writeWhole } from "../../io/files/output.js";
import { designWithCrs } from "../../jobs/design/design.js";
import { type DesignOptions, definitionOf, formatOf } from "../../jobs/design/options.js";
import { type RefitOptions, refitWithCrs } from "../../jobs/design/refit.js";
import { decimal, percent, ratio, signed, smallLength } from "../../report/figures.js";
import { printable, table, warningLines } from "../text.js";

interface Printing {
  json?: boolean;
  quiet?: boolean;
}

export async function runDesign(input: string, options: DesignOptions & Printing): Promise<void> {
  const printed = printsDefinition([options.out, options.report, options.points], options);
  const { design, crs } = await designWithCrs(input, options);
  if (!options.quiet && !options.json) console.error(printable(describeDesign(design)));
  process.stderr.write(warningLines(design.warnings));
  if (options.json) await writeWhole("-", `${JSON.stringify(design, null, 2)}\n`);
  else if (printed) await writeWhole("-", definitionOf(crs, formatOf({ format: options.format })));
  if (design.terrain.skipped > 0) process.exitCode = 3;
}

export async function runRefit(
  given: string,
  input: string | undefined,
  options: RefitOptions & Printing,
): Promise<void> {
  const printed = printsDefinition([options.out], options);
  const { refit, crs } = await refitWithCrs(given, { ...options, input });
  if (!options.quiet && !options.json) {
    const [west, south, east, north] = refit.extent.map((degrees) => Number(degrees.toFixed(4)));
    const rows = table([
      ["refit", `${refit.source}, as ${refit.best.method} on the true ellipsoid`],
      ["over", `${refit.over}: longitude ${west} to ${east}, latitude ${south} to ${north}`],
      ["largest misfit", smallLength(refit.misfit)],
    ]);
    process.stderr.write(rows);
  }
  process.stderr.write(warningLines(refit.warnings));
  if (options.json) await writeWhole("-", `${JSON.stringify(refit, null, 2)}\n`);
  else if (printed) await writeWhole("-", definitionOf(crs, formatOf({ format: options.format })));
}

/** Standard output takes one thing: a file sent there, the JSON, or the definition. */
function printsDefinition(paths: (string | undefined)[], { json }: Printing): boolean {
  const sent = paths.filter((path) => path === "-").length;
  if (sent + (json ? 1 : 0) > 1) throw new GroundgridError("BAD_OPTION", "Only one output can go to standard output.");
  return sent === 0;
}

function describeDesign(design: Design): string {
  const { best, terrain, tolerances, objective } = design;
  const row = (label: string, each: Assessment): string[] => [
    `${each === best ? "*" : " "} ${label}`,
    decimal(each.rms_ppm, 2),
    ...[each.mean_ppm, each.min_ppm, each.max_ppm].map((ppm) => signed(ppm, 2)),
    ratio(each.rms_ppm),
    ratio(figureOf(each, "minimax")),
    ...each.within.map(({ share }) => percent(share)),
  ];
  const existing = [...design.evaluated, ...(design.baseline ? [design.baseline] : [])];
  const rows = [
    ["  ppm", "rms", "mean", "min", "max", "rms 1:N", "worst 1:N", ...tolerances.map(({ ppm }) => `±${ppm}`)],
    ...design.candidates.map((each) => row(each.method, each)),
    ...existing.map((each) => row(each.name, each)),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const aligned = (cells: string[]): string =>
    cells.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join("  ");
  const measure = FIGURE_NAMES[objective];
  return [
    `${decimal(terrain.points)} ${terrain.points === 1 ? "point" : "points"}: ${terrain.weights}`,
    `heights: ${terrain.heights}; ${decimal(terrain.lowest)} to ${decimal(terrain.highest)} m above the ellipsoid`,
    "",
    ...rows.map(aligned),
    "",
    `* ${design.reason}`,
    ...(best.rounding ? [`Rounding changes its ${measure} by ${signed(best.rounding.cost_ppm, 3)} ppm.`] : []),
    ...tolerances.map(({ remark }) => remark),
  ].join("\n");
}
