import type { Crs } from "../../core/crs.js";
import { badOption } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { toEsriWkt } from "../../crs/write/esri.js";
import { toProjString } from "../../crs/write/proj.js";
import { toWkt2 } from "../../crs/write/wkt2.js";
import { DESIGN_METHODS, type DesignMethod, STANDARD_METHODS } from "../../design/methods.js";
import type { Objective } from "../../design/score.js";
import { zoneLimits } from "../../design/zone-limits.js";
import { type InputOptions, type LayerReader, openLayer } from "../../io/open-layer.js";
import { gridFiles } from "../../stages/heights/files.js";
import { checkHeightOptions, HEIGHT_UNITS, type HeightOptions } from "../../stages/heights/options.js";
import type { ZoneWeights } from "./weights.js";

export type DefinitionFormat = "proj" | "wkt2" | "esri";

/** How to read the layer, and where the grid's definition goes. */
export interface DefinitionOptions extends InputOptions {
  /** A file for the definition. */
  out?: string;
  /** Default: ESRI's WKT for a `.prj`, WKT2 for a `.wkt`, and otherwise a PROJ string. */
  format?: DefinitionFormat;
  /** The grid's name in WKT. */
  name?: string;
  overwrite?: boolean;
}

export interface DesignOptions extends DefinitionOptions, HeightOptions {
  /** Default: all, or for an ESRI `.prj` all that it can hold. */
  method?: DesignMethod | DesignMethod[];
  /** Default: "rms". */
  objective?: Objective;
  weight?: { field: string } | ZoneWeights;
  /** Metres between the points laid over polygons and along lines. Default: a 500th and a 5,000th of the extent. */
  spacing?: number;
  /** A layer with a line, through whose ends and middle the oblique conic is to pass. */
  route?: string;
  /** Parameters fit to publish. */
  round?: boolean;
  /** The grid's unit. Default: metres. */
  unit?: keyof typeof HEIGHT_UNITS;
  /** Existing grids to score on the same points. */
  evaluate?: string | Crs | (string | Crs)[];
  /** An existing grid to bring to the ground by one combined factor, as one more candidate. */
  scale?: string | Crs;
  /** A tolerance in ppm, to judge beside 20 and 50. */
  tolerance?: number;
  /** With "skip", a bad feature or a point with no height is left out and counted. */
  onError?: "stop" | "skip";
  /** A file for the HTML report. */
  report?: string;
  /** A CSV file for the points, with their distortion on the best grid. */
  points?: string;
}

const WRITERS = { proj: toProjString, wkt2: toWkt2, esri: toEsriWkt };
const USUAL_TOLERANCES = [20, 50];

/** Refuses options that are malformed or that conflict, and fills in the defaults. */
export function checkDesignOptions(options: DesignOptions): {
  methods: DesignMethod[];
  objective: Objective;
  tolerances: number[];
} {
  const { objective = "rms", spacing, tolerance, weight } = options ?? {};
  if (options?.height === undefined)
    throw badOption(
      "A grid is designed for the height of the land. Pass --height with metres, field:NAME, z or dem:FILE.",
    );
  checkHeightOptions(options);
  oneOf("--objective", objective, ["rms", "minimax"]);
  oneOf("--unit", options.unit ?? "m", Object.keys(HEIGHT_UNITS));
  oneOf("--on-error", options.onError ?? "stop", ["stop", "skip"]);
  if (spacing !== undefined && !(spacing > 0 && spacing < Infinity))
    throw badOption(`--spacing takes metres, not ${spacing}.`);
  if (weight !== undefined && typeof (Object(weight).field ?? Object(weight).zones) !== "string")
    throw badOption('A weight is { field: "NAME" } or { zones: "FILE" }.');
  if (tolerance !== undefined) zoneLimits(tolerance);

  const esri = formatOf(options) === "esri";
  const asked = [options.method ?? (esri ? STANDARD_METHODS : DESIGN_METHODS)].flat();
  for (const method of asked.length > 0 ? asked : [""]) oneOf("--method", method, DESIGN_METHODS);
  const own = asked.find((method) => !STANDARD_METHODS.some((standard) => standard === method));
  if (esri && own) {
    const wayOut = "Write a PROJ string or WKT2, and give that to --refit for the nearest grid that it can.";
    throw badOption(`An ESRI .prj cannot hold ${own}. ${wayOut}`);
  }
  if (options.route !== undefined && !asked.includes("oblique_conic"))
    throw badOption("--route places the oblique_conic, which is not among the methods.");
  const tolerances = [...new Set([...USUAL_TOLERANCES, tolerance ?? 20])].sort((a, b) => a - b);
  return { methods: DESIGN_METHODS.filter((method) => asked.includes(method)), objective, tolerances };
}

export function formatOf({ format, out = "" }: DefinitionOptions): DefinitionFormat {
  oneOf("--format", format ?? "proj", Object.keys(WRITERS));
  return format ?? (/\.prj$/i.test(out) ? "esri" : /\.wkt2?$/i.test(out) ? "wkt2" : "proj");
}

/** The text of a definition's file. */
export function definitionOf(crs: Crs, format: DefinitionFormat): string {
  return `${WRITERS[format](crs)}\n`;
}

export function openInput(input: string, options: DefinitionOptions, warn: Warn): Promise<LayerReader> {
  // `format` here is the definition's, not the layer's.
  return openLayer(input, { ...options, format: undefined, warn });
}

/** What may be the path of a file that the run reads, and so must not write. */
export function inputsOf(input: string, options: DesignOptions): string[] {
  const { weight, route, from, evaluate, scale } = options;
  const named = [input, gridFiles(options), weight && "zones" in weight && weight.zones, route, from, evaluate, scale];
  return named.flat().filter((path) => typeof path === "string");
}

function oneOf(flag: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw badOption(`${flag} is one of ${choices.join(", ")}, not "${value}".`);
}
