import { type Command, InvalidArgumentError, Option } from "commander";
import { alternatives, containersThat } from "../../io/formats.js";
import { addInputFlags, byteSize, count, positive } from "./common.js";
import { addFrameFlags } from "./frames.js";
import { addAuditFlags, addHeightFlags } from "./measure.js";
import { addSelectFlags } from "./select.js";

function precision(text: string): number | "full" {
  if (text === "full") return text;
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a number of decimals, or "full".');
  return Number(text);
}

/** The flags of `ConvertOptions`, under the same names. */
export function addConvertFlags(command: Command): Command {
  command
    .option("--to <crs>", "the CRS to project to; utm picks a zone, and auto designs a grid")
    .option("--areas", "add area_ell, area_grid, area_ppm, and with --height area_gnd and h_mean")
    .option("--lengths", "add len_ell, len_grid, and with --height len_gnd and len_slope")
    .option("--measured <field>", "reduce the distance that each line carries in this field")
    .option("--check", "refuse malformed and self-intersecting geometry")
    .option("--densify <metres>", "add vertices along geodesics, so that no edge is longer", positive)
    .option("--threads <n>", "how many threads may work (one a core, up to 8)", count)
    .option("--quiet", "print only errors");
  addSelectFlags(command.optionsGroup("Choosing:"));
  addInputFlags(command.optionsGroup("Input:"));
  command
    .optionsGroup("Output:")
    .option(
      "--format <format>",
      `${alternatives(containersThat(({ isReadOnly }) => !isReadOnly))}, where the name does not say`,
    )
    .option("--precision <n|full>", "the decimals of x and y (4 on a grid, 10 in degrees)", precision)
    .option("--overwrite", "replace files that are there already")
    .addOption(new Option("--on-error <action>", "what to do at a bad feature (stop)").choices(["stop", "skip"]))
    .option("--rejects <file>", "write the skipped features, with their reasons, as .geojson or .ndjson")
    .option("--summary <file>", "write the summary as JSON")
    .option("--group-by <fields>", "count and sum by these fields, such as town,use")
    .option("--totals <file.csv>", "write the count and the sums of each group")
    .option("--report <file>", "write a report as one HTML page")
    .option("--cut-text", "cut text that a DBF cannot hold, with a warning")
    .option("--part-bytes <size>", "continue a shapefile in a new part at this size (2G)", byteSize);
  addFrameFlags(command.optionsGroup("Change of frame:"));
  return addAuditFlags(addHeightFlags(command)).optionsGroup("Options:");
}
