import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import type { CsvOptions } from "../../io/csv/table.js";
import { Output } from "../../io/files/output.js";
import { completeInstrument, type Instrument } from "../../reductions/distance/meteo.js";
import { checkRefraction } from "../../reductions/distance/zenith.js";
import { adjustNetwork } from "../../reductions/network/adjust.js";
import { secondFaceStyle } from "../../reductions/network/faces.js";
import type { Adjustment, NetworkOptions, NetworkPoint } from "../../reductions/network/model.js";
import { gridFiles } from "../../stages/heights/files.js";
import { createHeights, type Heights } from "../../stages/heights/heights.js";
import { type SurveyHeightOptions, surveyHeightType } from "../reduce/places.js";
import type { LengthUnit, UnitOptions } from "../reduce/units.js";
import { inUnits, residualsCsv, writePoints } from "./output.js";
import { aboveEllipsoid, completed } from "./points.js";
import { readNetwork } from "./read.js";

export interface AdjustOptions
  extends NetworkOptions,
    SurveyHeightOptions,
    Instrument,
    UnitOptions,
    Pick<CsvOptions, "decimal" | "angles"> {
  /** The grid of the points. Default: the one in a file beside them. */
  crs?: string | Crs;
  /** For the points that have no height, and that no zenith angle gives one. */
  height?: number;
  /** A CSV to write each observation's residual to. */
  residuals?: string;
  /** The output's format, where its name does not say. */
  format?: string;
  encoding?: string;
  overwrite?: boolean;
  signal?: AbortSignal;
}

/** `adjust --json` prints this. Its lengths and heights are in its own units, and the heights of the kind that was given. */
export interface AdjustSummary extends Adjustment {
  /** The version of this format. */
  version: 1;
  crs: string;
  /** The kind that the heights were taken to be. */
  heights: string;
  lengthUnit: LengthUnit;
  heightUnit: LengthUnit;
  /** Present where there were zenith angles. */
  refraction?: number;
  /** Their `features` are rows of the observations. */
  warnings: Warning[];
}

/** Baarda's bound: a sound observation passes it once in a thousand. */
const OUTLIER = 3.29;

/** Adjusts the network in two CSV files, and writes its points as a layer. */
export async function adjustCsv(
  pointsPath: string,
  observationsPath: string,
  outputPath: string,
  options: AdjustOptions = {},
): Promise<AdjustSummary> {
  completeInstrument(options);
  if (pointsPath === "-" && observationsPath === "-")
    throw new GroundgridError("BAD_OPTION", "Only one of the two tables can come from standard input.");
  const warnings = new Warnings();
  const warn = warnings.add;
  const { grid, epoch, files, listed, observations, label, units } = await readNetwork(
    pointsPath,
    observationsPath,
    options,
    warn,
  );
  if (secondFaceStyle(observations) === "unknown") {
    const found =
      "No target is read on both faces, so horizontal readings on the second were taken to be 180° from the first";
    warn(
      "FACE_ASSUMED",
      `${found}, as an instrument gives them. If they are reduced already, reduce the zenith angles too.`,
    );
  }
  const height = options.height === undefined ? undefined : options.height * units.size("height");

  const heightType = surveyHeightType(grid.crs, options);
  const source = { height: "z", heightType, heightUnit: "m", geoid: options.geoid } as const;
  const heights = (await createHeights(source, { crs: grid.crs, epoch }, warn)) as Heights;
  const output = new Output({
    ...options,
    inputs: [...files, observationsPath, ...gridFiles({ geoid: options.geoid })],
  });
  try {
    const points = completed(listed, observations, height, warn);
    const solve = (given: NetworkPoint[]): Adjustment => adjustNetwork(grid, given, observations, options);
    // The geoid is looked up where the points lie, which for new points takes an adjustment to find.
    const found = inUnits(
      heightType === "ellipsoidal"
        ? solve(points)
        : solve(await aboveEllipsoid(points, solve(points).points, grid, heights)),
      points.map((_, i) => listed[i]?.height ?? height),
      units,
    );
    for (const { standardized, row } of found.observations) {
      if (Math.abs(standardized ?? 0) > OUTLIER)
        warn("OUTLIER", `A residual is over ${OUTLIER} times its standard deviation. Check the largest first.`, row);
    }
    await writePoints(outputPath, output, { crs: grid.crs, epoch }, found.points, listed, { ...options, warn });
    if (options.residuals !== undefined) await output.writeFile(options.residuals, residualsCsv(found.observations));
    await output.commit();
    return {
      version: 1,
      crs: grid.crs.name,
      heights: heightType,
      lengthUnit: units.length,
      heightUnit: units.height,
      refraction: observations.some(({ type }) => type === "zenith") ? checkRefraction(options.refraction) : undefined,
      ...found,
      warnings: warnings.list(),
    };
  } catch (caught) {
    const error = userError(caught);
    throw error.row === undefined ? error : error.at({ file: label });
  } finally {
    await Promise.all([output.discard(), heights.close()]);
  }
}
