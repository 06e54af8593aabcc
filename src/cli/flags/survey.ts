// What `reduce` and `adjust` share.
import { type Command, Option } from "commander";
import type { Warning } from "../../core/warnings.js";
import { HEIGHT_TYPES, HEIGHT_UNITS } from "../../stages/heights/options.js";
import { grouped, warningLines } from "../text.js";
import { number, positive } from "./common.js";
import { addCsvFlags } from "./csv.js";

export const PLURALS = { m: "metres", ft: "international feet", "us-ft": "US survey feet" } as const;

export function addSurveyFlags(command: Command): Command {
  return addCsvFlags(command)
    .addOption(
      new Option("--height-type <type>", "by default what the CRS says, or else ellipsoidal").choices(HEIGHT_TYPES),
    )
    .addOption(
      new Option("--length-unit <unit>", "of the distances, in and out (their column's, or m)").choices(
        Object.keys(HEIGHT_UNITS),
      ),
    )
    .addOption(
      new Option("--height-unit <unit>", "of the heights, hi and ht (their column's, or the distances')").choices(
        Object.keys(HEIGHT_UNITS),
      ),
    )
    .option("--refraction <k>", "the coefficient of refraction, for zenith angles (0.13)", number)
    .option("--geoid <file>", "a GTX or GeoTIFF geoid or quasigeoid, in place of the built-in EGM96")
    .option("--wavelength <µm>", "the distance meter's carrier (0.658)", positive)
    .option("--reference-index <n>", "the refractive index at which it reads true (12 °C, 1013.25 hPa, 60%)", positive)
    .option("--encoding <name>", "the code page of the input's text, such as 1252")
    .option("--overwrite", "replace an existing output")
    .option("--quiet", "print no summary");
}

/** For warnings whose `features` are row numbers. */
export function rowWarningLines(warnings: readonly Warning[]): string {
  const placed = ({ code, message, count, features }: Warning): Warning => {
    const rows = count === 1 ? "row" : `${grouped(count)} rows, such as`;
    return {
      code,
      count,
      features: [],
      message: features.length > 0 ? `${message} (${rows} ${features.join(", ")})` : message,
    };
  };
  return warningLines(warnings.map(placed));
}
