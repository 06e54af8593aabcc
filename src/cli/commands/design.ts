import { type Command, InvalidArgumentError, Option } from "commander";
import type { Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { DESIGN_METHODS } from "../../design/methods.js";
import type { DesignOptions } from "../../jobs/design/options.js";
import type { ZoneWeights } from "../../jobs/design/weights.js";
import { HEIGHT_UNITS } from "../../stages/heights/options.js";
import { addInputFlags, type InputFlags, number, positive, withLimits } from "../flags/common.js";
import { addHeightFlags } from "../flags/measure.js";
import { interruption } from "../interrupt.js";

export interface DesignFlags extends InputFlags, Omit<DesignOptions, keyof InputFlags> {
  zoneWeight?: ZoneWeights["weight"];
  refit?: string;
  extent?: Extent;
  json?: boolean;
  quiet?: boolean;
}

const EXAMPLES = `
The recommended grid's definition goes to standard output, and the table of candidates to standard error.

Examples:
  groundgrid design spots.shp --height z
  groundgrid design county.geojson --height dem:dem.tif --round --out grid.prj --report county.html
  groundgrid design county.geojson --height dem:dem.tif --weight zones:towns.geojson --evaluate EPSG:26954
  groundgrid design highway.geojson --height dem:dem.tif --objective minimax --json
  groundgrid design --refit ESRI:103841 --extent=-88.55,42.84,-88.06,43.2`;

/** The flags that mean nothing to a refit. */
const FITTING = [
  "method",
  "objective",
  "weight",
  "zoneWeight",
  "spacing",
  "route",
  "round",
  "unit",
  "evaluate",
  "scale",
];
const SCORING = ["tolerance", "onError", "report", "points", "height", "heightType", "heightUnit", "geoid"];

export function defineDesign(program: Command): void {
  const command = program
    .command("design")
    .description("fit a low-distortion grid to a layer's terrain")
    .argument("[input]", "spot heights, parcels, a route or a boundary")
    .option("--method <methods>", `one or several, with commas: ${DESIGN_METHODS.join(", ")} (all)`, list)
    .addOption(new Option("--objective <objective>", "what to make least (rms)").choices(["rms", "minimax"]))
    .option("--weight <source>", "field:NAME, or zones:FILE for polygons in which points count more", weightSource)
    .option("--zone-weight <weight>", 'a number or field:NAME (the field "weight", or else 2)', zoneWeight)
    .option("--spacing <metres>", "between the points laid over polygons and along lines", positive)
    .option("--route <file>", "a line for the oblique conic to follow, through its ends and middle")
    .option("--round", "parameters fit to publish: whole arc-minutes, and a scale of six decimals")
    .addOption(new Option("--unit <unit>", "the grid's unit (m)").choices(Object.keys(HEIGHT_UNITS)))
    .option("--evaluate <crs>", "score an existing grid too; may be repeated", (crs, all: string[] = []) => [
      ...all,
      crs,
    ])
    .option("--scale <crs>", "one more candidate: that grid brought to the ground by one combined factor")
    .option("--tolerance <ppm>", "a tolerance to judge, beside 20 and 50", positive)
    .addOption(
      new Option("--on-error <action>", "at a bad feature or a missing height (stop)").choices(["stop", "skip"]),
    )
    .addOption(
      new Option("--refit <crs>", "give the standard grid nearest to one on a raised surface").conflicts([
        ...FITTING,
        ...SCORING,
      ]),
    )
    .option("--extent <w,s,e,n>", "where to refit, in degrees (the input's extent, or the CRS's area of use)", extent)
    .option("--out <file>", "write the definition: ESRI's WKT to a .prj, WKT2 to a .wkt, or else a PROJ string")
    .addOption(new Option("--format <format>", "the form of the definition").choices(["proj", "wkt2", "esri"]))
    .option("--name <name>", "the grid's name in WKT")
    .option("--report <file.html>", "write a page with a heat map, a histogram and the candidates")
    .option("--points <file.csv>", "write the points, each with its distortion on the recommended grid")
    .option("--json", "print everything as JSON")
    .option("--overwrite", "replace files that exist")
    .option("--quiet", "print no table");
  addHeightFlags(addInputFlags(command))
    .addHelpText("after", EXAMPLES)
    .action(async (input: string | undefined, flags: DesignFlags) => {
      const { runDesign, runRefit } = await import("./design-run.js");
      const options = { ...withLimits(flags), weight: withZoneWeight(flags), signal: interruption() };
      if (flags.refit !== undefined) return runRefit(flags.refit, input, options);
      if (flags.extent) throw new GroundgridError("BAD_OPTION", "--extent belongs with --refit.");
      if (input === undefined) throw new GroundgridError("BAD_OPTION", "Name a layer to design for, or pass --refit.");
      return runDesign(input, options);
    });
}

function withZoneWeight({ weight, zoneWeight }: DesignFlags): DesignOptions["weight"] {
  if (weight && "zones" in weight) return { ...weight, weight: zoneWeight };
  if (zoneWeight !== undefined) throw new GroundgridError("BAD_OPTION", "--zone-weight needs --weight zones:FILE.");
  return weight;
}

function list(text: string): string[] {
  return text.split(",").map((each) => each.trim());
}

function weightSource(text: string): DesignOptions["weight"] {
  const [, kind, name] = /^(field|zones):(.+)$/is.exec(text) ?? [];
  if (!kind) throw new InvalidArgumentError("Give field:NAME or zones:FILE.");
  return kind.toLowerCase() === "field" ? { field: name } : { zones: name };
}

function zoneWeight(text: string): ZoneWeights["weight"] {
  return /^field:./i.test(text) ? { field: text.slice("field:".length) } : number(text);
}

function extent(text: string): Extent {
  const degrees = list(text).map(number);
  if (degrees.length !== 4) throw new InvalidArgumentError("Give west,south,east,north in degrees.");
  return degrees as Extent;
}
