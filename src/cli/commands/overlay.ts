import type { Command, Option } from "commander";
import { type OverlayOptions, WHOLE_ONLY } from "../../jobs/overlay/options.js";
import { type InputFlags, positive, withLimits } from "../flags/common.js";
import { addConvertFlags } from "../flags/convert.js";
import { interruption } from "../interrupt.js";

const EXAMPLES = `
Each part has its parcel's fields, the zones' field (null where no zone covers it), share and the area_* fields.

Examples:
  groundgrid overlay parcels.shp soils.geojson parts.shp --by class --height dem:terrain.tif
  groundgrid overlay parcels.gpkg plan.shp parts.csv --by zone=USE --zones-from EPSG:4258 --area-unit ha

Exit codes: 0 done, 1 bad data, 2 bad usage, 3 done with parcels rejected.`;

export function defineOverlay(program: Command): void {
  const command = program
    .command("overlay")
    .description("divide each parcel among zones, and measure the parts")
    .argument("<parcels>", "a layer of any size, or - for standard input")
    .argument("<zones>", "a layer of polygons in any CRS, which is held in memory")
    .argument("[out]", "the layer of parts, or - for standard output; without it they are only measured")
    .optionsGroup("Zones:")
    .requiredOption("--by <field>", "the zones' field to divide by; new=old renames it")
    .option("--zones-from <crs>", "the zones' CRS, where they declare none or a wrong one")
    .option("--zones-layer <name>", "the layer to take from a file that holds several")
    .option("--zones-encoding <name>", "the code page of their text")
    .option(
      "--zones-densify <metres>",
      "keep their edges straight in their own CRS, by vertices this far apart",
      positive,
    )
    .optionsGroup("Options:");
  addConvertFlags(command).addHelpText("after", EXAMPLES).action(run);
  const flags = command.options as Option[];
  flags.splice(0, flags.length, ...flags.filter((flag) => !WHOLE_ONLY.includes(flag.attributeName() as never)));
}

async function run(
  parcels: string,
  zones: string,
  output: string | undefined,
  flags: Omit<OverlayOptions, "from"> & InputFlags & { quiet?: boolean },
): Promise<void> {
  const [{ overlay }, { ProgressBar }, { summaryText }] = await Promise.all([
    import("../../jobs/overlay/overlay.js"),
    import("../progress.js"),
    import("../summary-text.js"),
  ]);
  const bar = flags.quiet || !process.stderr.isTTY ? undefined : new ProgressBar(process.stderr);
  const options = { ...withLimits(flags), signal: interruption(), onProgress: bar?.show };
  const summary = await overlay(parcels, { path: zones }, output, options).finally(() => bar?.clear());
  if (!flags.quiet) process.stderr.write(summaryText(summary, output));
  if (summary.features.rejected > 0) process.exitCode = 3;
}
