import type { Command } from "commander";
import type { Failure, Largest, Verification, VerifyOptions } from "../../jobs/verify/types.js";
import { parseAreaUnit } from "../../reductions/area/units.js";
import { addInputFlags, type InputFlags, number, withLimits } from "../flags/common.js";
import { addFrameFlags } from "../flags/frames.js";
import { addHeightFlags } from "../flags/measure.js";
import { interruption } from "../interrupt.js";
import { crsLine, grouped, printable, table } from "../text.js";

type VerifyFlags = Omit<VerifyOptions, "from"> & InputFlags & { json?: boolean };

const EXAMPLES = `
Give the input, frame and height flags that convert was given, or the summary that it wrote.

Examples:
  groundgrid verify parcels.shp utm.shp
  groundgrid verify ed50.shp etrs89.geojson --shift-grid PENR2009.gsb
  groundgrid verify big.zip big.ndjson.gz --summary run.json --rejects bad.geojson --json

Exit codes: 0 the output is true to the input, 1 it is not or cannot be read, 2 bad usage.`;

export function defineVerify(program: Command): void {
  const command = program
    .command("verify")
    .description("audit a finished conversion with independent code")
    .argument("<in>", "the layer that was converted")
    .argument("<out>", "the layer that was written")
    .option("--summary <file>", "the run's summary, which stands for most of its flags")
    .option("--rejects <file>", "the run's rejects, which are not looked for in the output")
    .option("--tolerance <metres>", "how far a vertex may be off (0.001, or the output's rounding)", number)
    .option("--to <crs>", "the output's CRS, where it declares none or a wrong one")
    .option("--area-unit <unit>", "the unit of the added areas (the one that fits)", parseAreaUnit)
    .option("--cut-text", "accept text that is cut at the width of a DBF")
    .option("--json", "print the result as JSON");
  addInputFlags(command.optionsGroup("Input:"));
  addFrameFlags(command.optionsGroup("Change of frame:"));
  addHeightFlags(command).optionsGroup("Options:").addHelpText("after", EXAMPLES).action(run);
}

async function run(input: string, output: string, flags: VerifyFlags): Promise<void> {
  const [{ verify }, { writeWhole }] = await Promise.all([
    import("../../jobs/verify/verify.js"),
    import("../../io/files/output.js"),
  ]);
  const result = await verify(input, output, { ...withLimits(flags), signal: interruption() });
  if (!result.ok) process.exitCode = 1;
  await writeWhole("-", flags.json ? `${JSON.stringify(result, null, 2)}\n` : resultText(result));
}

function resultText(result: Verification): string {
  const { features, position, attributes, failed, failures } = result;
  const others = (["rejected", "filtered", "missing", "extra"] as const).flatMap((name) =>
    features[name] > 0 ? [`, ${grouped(features[name])} ${name}`] : [],
  );
  const limit = `, and ${position.tolerance} m is allowed`;
  const lines = [
    ...failures.map(failureLine),
    ...(failed > failures.length ? [`… and ${grouped(failed - failures.length)} more`] : []),
    ...result.notes.map((note) => `note: ${note}`),
    ...result.unchecked.map((note) => `not checked: ${note}`),
    result.ok ? "PASSED" : `FAILED: ${grouped(failed)} ${failed === 1 ? "difference" : "differences"}`,
  ];
  return `${table([
    ["from", crsLine(result.source)],
    ["to", crsLine(result.target)],
    ["operation", result.operation.name],
    ["features", `${grouped(features.input)} in, ${grouped(features.output)} out${others.join("")}`],
    ["position", largestText(position, "vertices", 6, " m")?.concat(limit)],
    ["Z", largestText(result.height, "vertices", 6, "")],
    ["area", largestText(result.area, "values", 4, " m²")],
    ["length", largestText(result.length, "values", 4, " m")],
    ["attributes", `${grouped(attributes.compared)} values, ${grouped(attributes.different)} different`],
  ])}${printable(lines.join("\n"))}\n`;
}

function largestText(
  { compared, largest, feature }: Largest,
  noun: string,
  decimals: number,
  unit: string,
): string | undefined {
  if (compared === 0) return undefined;
  const where = feature === undefined ? "" : ` (feature ${feature})`;
  return `${grouped(compared)} ${noun}, largest difference ${grouped(largest, decimals)}${unit}${where}`;
}

function failureLine({ check, feature, field, message }: Failure): string {
  const place = [
    feature !== undefined && `feature ${feature}`,
    field !== undefined && `field ${JSON.stringify(field)}`,
  ];
  return `${[check, ...place.filter(Boolean)].join(", ")}: ${message}`;
}
