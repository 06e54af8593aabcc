import type { Command } from "commander";
import { number } from "./common.js";

/** Adds the flags that steer a change of frame. Their parsed names are those of `FrameOptions`. */
export function addFrameFlags(command: Command): Command {
  return command
    .option("--epoch <year>", "the decimal year at which the coordinates hold, such as 2024.5", number)
    .option("--to-epoch <year>", "move the points to this year, by the rotation of --plate", number)
    .option("--plate <name>", "the tectonic plate for --to-epoch, such as EURA, NOAM or AUST")
    .option("--shift-grid <file>", "change frame by this grid: NTv2 (.gsb) or GeoTIFF")
    .option("--operation <code>", "change frame by this operation, such as EPSG:1133; join several with +")
    .option("--max-error <metres>", "refuse a change of frame whose stated accuracy is worse", number)
    .option("--assume-same-frame", "apply no shift: keep each point's latitude and longitude");
}
