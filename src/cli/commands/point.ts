import { type Command, Option } from "commander";
import { HEIGHT_TYPES, HEIGHT_UNITS } from "../../stages/heights/options.js";
import { addFrameFlags } from "../flags/frames.js";
import type { PointFlags } from "./point-lines.js";

const EXAMPLES = `
Each line is "x y" or "x y h": east before north, longitude before latitude. Blanks, commas or semicolons part the
values, and what follows a # is a comment. Degrees may have minutes and seconds: 3°42'14"W 40°25'01"N, in either order.

Examples:
  echo "-3.7038 40.4168" | groundgrid point --from EPSG:4258 --to EPSG:25830
  echo "-4.5 41 1000" | groundgrid point --from EPSG:4258 --to "+proj=chs_tm +lon_0=-4.5 +h_0=1000" --json
  groundgrid point --from EPSG:7912 --to EPSG:7844 --epoch 2024.5 < stations.txt`;

export function definePoint(program: Command): void {
  const command = program
    .command("point")
    .description('transform lines of "x y [h]" from standard input')
    .requiredOption("--from <crs>", "the CRS of the points")
    .requiredOption("--to <crs>", "the CRS to put them in, or utm for the zone that holds most of them")
    .option(
      "--json",
      "print one object a line, with scale and convergence, and for a height the elevation and combined factors",
    )
    .addOption(
      new Option("--height-type <type>", "what h is, where the CRS does not say (ellipsoidal)").choices(HEIGHT_TYPES),
    )
    .addOption(
      new Option("--height-unit <unit>", "the unit of h, where the CRS does not say (m)").choices(
        Object.keys(HEIGHT_UNITS),
      ),
    )
    .option("--geoid <file>", "a geoid model for a compound CRS, in place of the built-in EGM96")
    .option("--quiet", "print neither the operation nor warnings");
  addFrameFlags(command)
    .addHelpText("after", EXAMPLES)
    .action(async (flags: PointFlags) => {
      const { transformLines } = await import("./point-lines.js");
      await transformLines(flags);
    });
}
