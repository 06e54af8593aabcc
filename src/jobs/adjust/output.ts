// What `adjust` writes.

import { type Members, NO_ATTRIBUTES, NumberText, type Value } from "../../core/attributes.js";
import { Batch, Kind, Role } from "../../core/batch.js";
import { type Layer, numberField } from "../../core/layer.js";
import { type Warn, Warnings } from "../../core/warnings.js";
import { BatchWriter } from "../../engine/batch-writer.js";
import { writeRow } from "../../io/csv/cells.js";
import { writeNumber } from "../../io/csv/numbers.js";
import { destinationOf } from "../../io/destination.js";
import { emptySchemaScan, finishSchema, scanSchema } from "../../io/fields/schema.js";
import type { Output } from "../../io/files/output.js";
import { PLAIN_TABLE } from "../../io/formats.js";
import { roundTo } from "../../io/text/decimal.js";
import {
  type AdjustedObservation,
  type AdjustedPoint,
  type Adjustment,
  isDistance,
} from "../../reductions/network/model.js";
import type { Units } from "../reduce/units.js";
import type { ListedPoint } from "./tables.js";

/** Each added field: its decimals, and its value. */
const PRECISION: Record<string, [number, (point: AdjustedPoint) => number]> = {
  sd_east: [5, (point) => point.sdEast],
  sd_north: [5, (point) => point.sdNorth],
  ell_major: [5, (point) => point.ellipse.major],
  ell_minor: [5, (point) => point.ellipse.minor],
  ell_brg: [2, (point) => point.ellipse.bearing],
  sd_h: [5, (point) => point.sdHeight ?? 0],
};

/** Stages the points as a layer. Fixed ones keep their coordinates exactly, and all keep the columns that they came with. */
export async function writePoints(
  path: string,
  output: Output,
  declared: Layer,
  points: readonly AdjustedPoint[],
  listed: readonly ListedPoint[],
  options: { format?: string; warn: Warn },
): Promise<void> {
  const { format: named = path === "-" ? PLAIN_TABLE : undefined, warn } = options;
  const destination = destinationOf(path, { format: named });
  const isLevelled = points.some(({ sdHeight }) => sdHeight !== undefined);
  const added = Object.entries(PRECISION).filter(([name]) => name !== "sd_h" || isLevelled);
  const layer = {
    ...declared,
    added: added.map(([name, [places]]) => numberField(name, places, 8)),
  };
  const batch = new Batch();
  for (const { position, fixed } of points) {
    const [x, y] = fixed ? position : position.map((value) => roundTo(value, 4));
    batch.addVertex(x, y);
    batch.endPath(Role.Points);
    batch.endFeature(Kind.Point);
  }
  for (const [name, [, valueAt]] of added) batch.column(name).set(points.map(valueAt));
  const properties = (i: number): Members => {
    const { id, height, fixed, sdHeight } = points[i];
    const h =
      height === undefined ? null : new NumberText(String(sdHeight === undefined ? height : roundTo(height, 4)));
    return new Map<string, Value>([["id", id], ["h", h], ["fixed", fixed], ...(listed[i]?.others ?? [])]);
  };
  batch.attributes = { ...NO_ATTRIBUTES, properties };

  const scan = emptySchemaScan();
  scanSchema(scan, batch);
  const warnings = new Warnings(({ code, message }) => warn(code, message));
  const writer = new BatchWriter(destination, output, layer, { warnings, schema: finishSchema(scan) });
  await writer.write(batch);
  for (const error of batch.rejected.values()) throw error;
  warnings.merge(batch.warnings.list());
  await writer.finish();
}

/** Values are lengths or decimal degrees, and residuals and deviations lengths or arc-seconds. */
export function residualsCsv(observations: readonly AdjustedObservation[]): string {
  const header = ["row", "from", "to", "back", "type", "observed", "adjusted", "residual", "sd", "redundancy", "w"];
  const rows = observations.map(({ row, from, to, back = "", type, value, residual, sd, redundancy, standardized }) => {
    const [coarse, fine, perUnit] = isDistance(type) ? [4, 5, 1] : [8, 3, 3600];
    const values = [value, value + residual / perUnit].map((each) => writeNumber(each, coarse));
    const errors = [residual, sd].map((each) => writeNumber(each, fine));
    const w = standardized === null ? "" : writeNumber(standardized, 2);
    return [String(row), from, to, back, type, ...values, ...errors, writeNumber(redundancy, 3), w];
  });
  return [header, ...rows].map((cells) => writeRow(cells, ",")).join("");
}

/** `given` has each point's height as the user gave it, which stands unless it was adjusted. */
export function inUnits(found: Adjustment, given: readonly (number | undefined)[], units: Units): Adjustment {
  const [length, up] = [units.size("length"), units.size("height")];
  // What went to metres and back comes out as it was written.
  const back = (metres: number, size: number): number =>
    size === 1 ? metres : Number((metres / size).toPrecision(14));
  const points = found.points.map(({ separation = 0, sdHeight, ...point }, i) => {
    const height = sdHeight === undefined ? given[i] : (point.height as number) - separation;
    const { major, minor, bearing } = point.ellipse;
    return {
      ...point,
      height: height === undefined ? height : back(height, up),
      sdEast: point.sdEast / length,
      sdNorth: point.sdNorth / length,
      ellipse: { major: major / length, minor: minor / length, bearing },
      ...(sdHeight !== undefined && { sdHeight: sdHeight / up }),
    };
  });
  const observations = found.observations.map((each) => {
    const { type, value, sd, residual, hi, ht } = each;
    const size = isDistance(type) ? length : 1;
    return {
      ...each,
      value: back(value, size),
      sd: back(sd, size),
      residual: residual / size,
      hi: hi && back(hi, up),
      ht: ht && back(ht, up),
    };
  });
  return { ...found, points, observations };
}
