import type { Crs } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { csvCrs } from "../../io/csv/sidecar.js";
import { openTable, type Table, type TableOptions } from "../../io/csv/table.js";
import { SurveyGrid } from "../../reductions/direction/grid-line.js";
import type { Instrument } from "../../reductions/distance/meteo.js";
import type { NetworkObservation } from "../../reductions/network/model.js";
import type { UnitOptions, Units } from "../reduce/units.js";
import {
  type ListedPoint,
  OBSERVATION_COLUMNS,
  POINT_COLUMNS,
  readObservations,
  readPoints,
  unitsOf,
} from "./tables.js";

interface Given {
  grid: SurveyGrid;
  epoch?: number;
  files: string[];
  listed: ListedPoint[];
  observations: NetworkObservation[];
  /** Of the observations' table. */
  label: string;
  units: Units;
}

export async function readNetwork(
  pointsPath: string,
  observationsPath: string,
  options: Instrument & UnitOptions & Omit<TableOptions, "warn"> & { crs?: string | Crs },
  warn: Warn,
): Promise<Given> {
  const tables: Table[] = [];
  const within = async <T>({ label }: Table, step: () => T | Promise<T>): Promise<T> => {
    try {
      return await step();
    } catch (caught) {
      throw userError(caught).at({ file: label });
    }
  };
  try {
    tables.push(await openTable(pointsPath, POINT_COLUMNS, { ...options, warn }));
    const [points] = tables;
    const { crs, epoch, files } = await within(points, () =>
      csvCrs(pointsPath, { from: options.crs, label: points.label, warn }, "--crs"),
    );
    const grid = await within(points, () => new SurveyGrid(crs));
    tables.push(await openTable(observationsPath, OBSERVATION_COLUMNS, { ...options, warn }));
    const [, sights] = tables;
    const units = unitsOf(points, sights, crs, options, warn);
    const listed = await within(points, () => readPoints(points, crs, units, warn));
    const observations = await within(sights, () => readObservations(sights, options, units, warn));
    return { grid, epoch, files, listed, observations, label: sights.label, units };
  } finally {
    await Promise.all(tables.map(({ bytes }) => bytes.close()));
  }
}
