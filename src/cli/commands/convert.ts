import type { Command } from "commander";
import { containerOfName } from "../../io/formats.js";
import type { ConvertOptions } from "../../jobs/convert/options.js";
import { type InputFlags, withLimits } from "../flags/common.js";
import { addConvertFlags } from "../flags/convert.js";
import { interruption } from "../interrupt.js";

export type ConvertFlags = Omit<ConvertOptions, "from"> & InputFlags & { quiet?: boolean };

const EXAMPLES = `
A CRS is a code (EPSG:25830), a PROJ string, WKT, PROJJSON, or a file that holds one.

Examples:
  groundgrid convert parcels.shp utm.shp --to EPSG:25830 --areas --height field:height
  groundgrid convert parcels.geojson chs.shp --to "+proj=chs_tm +lon_0=-4.5 +h_0=1000" --areas --height 1000
  groundgrid convert parcels.shp --areas --height dem:terrain.tif --registered reg_area --report audit.html
  groundgrid convert big.zip big.ndjson.gz --to utm --on-error skip --rejects bad.geojson
  cat parcels.ndjson | groundgrid convert - - --format ndjson --areas

Exit codes: 0 done, 1 bad data, 2 bad usage, 3 done with features rejected.`;

export function defineConvert(program: Command): void {
  const command = program
    .command("convert")
    .description("reproject a layer, recompute its areas and lengths, and write it in any format")
    .argument("<in>", "a layer in any format, perhaps in a .zip or .gz; a quoted glob of them; or - for standard input")
    .argument("[out]", "a file, or - for standard output; without it the layer is only measured");
  addConvertFlags(command).addHelpText("after", EXAMPLES).action(run);
}

async function run(input: string, output: string | undefined, flags: ConvertFlags): Promise<void> {
  const [{ convert }, { ProgressBar }, { summaryText }] = await Promise.all([
    import("../../jobs/convert/convert.js"),
    import("../progress.js"),
    import("../summary-text.js"),
  ]);
  const options = { ...withLimits(flags), signal: interruption() };
  // Where only the input has no name to go by, --format is about the input.
  if (!containerOfName(input) && (output === undefined || containerOfName(output))) {
    Object.assign(options, { inputFormat: flags.inputFormat ?? flags.format, format: undefined });
  }
  const bar = flags.quiet || !process.stderr.isTTY ? undefined : new ProgressBar(process.stderr);
  const summary = await convert(input, output, { ...options, onProgress: bar?.show }).finally(() => bar?.clear());
  if (!flags.quiet) process.stderr.write(summaryText(summary, output));
  if (summary.features.rejected > 0) process.exitCode = 3;
}
