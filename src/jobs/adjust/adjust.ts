import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type Warn, type Warning, Warnings } from "../../core/warnings.js";
import type { Expected } from "../../io/csv/layout.js";
import { csvCrs } from "../../io/csv/sidecar.js";
import { type CsvOptions, openTable, type Table } from "../../io/csv/table.js";
import { Output } from "../../io/files/output.js";
import { SurveyGrid } from "../../reductions/direction/grid-line.js";
import { completeInstrument, type Instrument } from "../../reductions/distance/meteo.js";
import { adjustNetwork } from "../../reductions/network/adjust.js";
import type { Adjustment, NetworkObservation, NetworkOptions, NetworkPoint } from "../../reductions/network/model.js";
import { createHeights, type Heights } from "../../stages/heights/heights.js";
import { type SurveyHeightOptions, surveyHeightType } from "../reduce/places.js";
import { residualsCsv, writePoints } from "./output.js";
import { type ListedPoint, OBSERVATION_COLUMNS, POINT_COLUMNS, readObservations, readPoints } from "./tables.js";

export interface AdjustOptions
  extends NetworkOptions,
    SurveyHeightOptions,
    Instrument,
    Pick<CsvOptions, "decimal" | "angles"> {
  /** The grid of the points. Default: the one in a file beside them. */
  crs?: string | Crs;
  /** Metres, for the points that have no height. */
  height?: number;
  /** A CSV to write each observation's residual to. */
  residuals?: string;
  /** The output's format, where its name does not say. */
  format?: string;
  encoding?: string;
  overwrite?: boolean;
  signal?: AbortSignal;
}

/** `adjust --json` prints this. A point's `height` is the one that it was given. */
export interface AdjustSummary extends Adjustment {
  /** The version of this format. */
  version: 1;
  crs: string;
  /** The kind that the heights were taken to be. */
  heights: string;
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
  const read = async <T>(path: string, expected: Expected, use: (table: Table) => Promise<T>): Promise<T> => {
    const table = await openTable(path, expected, { ...options, warn });
    try {
      return await use(table);
    } catch (caught) {
      throw userError(caught).at({ file: table.label });
    } finally {
      await table.bytes.close();
    }
  };
  const { grid, epoch, files, listed } = await read(pointsPath, POINT_COLUMNS, async (table) => {
    const declared = csvCrs(pointsPath, { from: options.crs, label: table.label, warn }, "--crs");
    return { ...declared, grid: new SurveyGrid(declared.crs), listed: await readPoints(table, declared.crs, warn) };
  });
  const [label, observations] = await read(observationsPath, OBSERVATION_COLUMNS, async (table) => {
    return [table.label, await readObservations(table, options)] as const;
  });

  const heightType = surveyHeightType(grid.crs, options, warn);
  const source = { height: "z", heightType, heightUnit: "m", geoid: options.geoid } as const;
  const heights = (await createHeights(source, { crs: grid.crs, epoch }, warn)) as Heights;
  const output = new Output({ ...options, inputs: [...files, observationsPath] });
  try {
    const points = completed(listed, observations, options.height, warn);
    const solve = (given: NetworkPoint[]): Adjustment => adjustNetwork(grid, given, observations, options);
    // The geoid is looked up where the points lie, which for new points takes an adjustment to find.
    const found =
      heightType === "ellipsoidal" ? solve(points) : solve(await aboveEllipsoid(solve(points).points, grid, heights));
    const adjusted = found.points.map((point, i) => ({ ...point, height: listed[i]?.height ?? options.height }));
    for (const { standardized, row } of found.observations) {
      if (Math.abs(standardized ?? 0) > OUTLIER)
        warn("OUTLIER", `A residual is over ${OUTLIER} times its standard deviation. Check the largest first.`, row);
    }
    await writePoints(outputPath, output, { crs: grid.crs, epoch }, adjusted, listed, { ...options, warn });
    if (options.residuals !== undefined) await output.writeFile(options.residuals, residualsCsv(found.observations));
    await output.commit();
    return {
      version: 1,
      crs: grid.crs.name,
      heights: heightType,
      ...found,
      points: adjusted,
      warnings: warnings.list(),
    };
  } catch (caught) {
    const error = userError(caught);
    throw error.row === undefined ? error : error.at({ file: label });
  } finally {
    await Promise.all([output.discard(), heights.close()]);
  }
}

/** The listed points and then those that only the observations name, with the height for those that have none. */
function completed(
  listed: readonly ListedPoint[],
  observations: readonly NetworkObservation[],
  height: number | undefined,
  warn: Warn,
): NetworkPoint[] {
  const ids = [...listed.map(({ id }) => id), ...unlisted(listed, observations, warn)];
  const isFlat = height === undefined && listed.every((point) => point.height === undefined);
  const atZero =
    isFlat &&
    observations.some(({ type }) => type === "distance") &&
    observations.every(({ type }) => type !== "slope");
  if (atZero) {
    const found = "No point has a height, so distances were reduced from a height of 0.";
    warn("HEIGHT_ASSUMED", `${found} Each 100 m is worth 16 ppm: give the points an h, or pass --height.`);
  }
  return ids.map((id, i) => {
    const { position, fixed, height: own } = listed[i] ?? {};
    return { id, position, fixed, height: own ?? (atZero ? 0 : height) };
  });
}

/** A misspelt name would make a new point, so each is reported, and one that nearly matches another is refused. */
function unlisted(listed: readonly ListedPoint[], observations: readonly NetworkObservation[], warn: Warn): string[] {
  const likeness = (id: string): string =>
    id
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s|\.$/g, "");
  const known = new Set(listed.map(({ id }) => id));
  const spellings = new Map([...known].map((id) => [likeness(id), id]));
  for (const { from, to, back = to, row } of observations) {
    for (const id of [from, to, back].filter((name) => !known.has(name))) {
      const other = spellings.get(likeness(id)) ?? id;
      if (other !== id) {
        const reason = `"${id}" is not among the points, and is very like "${other}". Spell it one way, or list both.`;
        throw new GroundgridError("BAD_OBSERVATION", reason, { row });
      }
      known.add(id);
      spellings.set(likeness(id), id);
    }
  }
  const added = [...known].slice(listed.length);
  const shown = `${added.slice(0, 10).join(", ")}${added.length > 10 ? ", …" : ""}`;
  if (added.length > 0) warn("POINT_UNLISTED", `Only the observations name ${shown}. Each is taken as a new point.`);
  return added;
}

async function aboveEllipsoid(
  points: Adjustment["points"],
  grid: SurveyGrid,
  heights: Heights,
): Promise<NetworkPoint[]> {
  const lonLat = Float64Array.from(points.flatMap(({ position }) => grid.toGeodetic(position)));
  const lifted = await heights.atPoints(
    lonLat,
    points.length,
    points.map(({ height }) => height ?? Number.NaN),
  );
  return points.map(({ id, position, fixed, height }, i) => {
    if (height === undefined || !Number.isNaN(lifted[i]))
      return { id, position, fixed, height: height === undefined ? height : lifted[i] };
    const reason = `The geoid gives point ${id} no ellipsoidal height. Check its height, and that the model covers it.`;
    throw new GroundgridError("HEIGHT_MISSING", reason);
  });
}
