// The two tables that `adjust` reads.

import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { type AngleUnit, readAngle } from "../../io/csv/angles.js";
import { shown } from "../../io/csv/cells.js";
import { Columns } from "../../io/csv/columns.js";
import { findCoordinates, hasCoordinates } from "../../io/csv/coordinates.js";
import type { Expected } from "../../io/csv/layout.js";
import { hasColumn } from "../../io/csv/spellings.js";
import { atRow, type Row, type Table } from "../../io/csv/table.js";
import { uniqueNames } from "../../io/fields/names.js";
import { type Instrument, readingToSlope } from "../../reductions/distance/meteo.js";
import {
  isDistance,
  type NetworkObservation,
  type NetworkPoint,
  OBSERVATION_TYPES,
  type ObservationType,
} from "../../reductions/network/model.js";
import { HI, HT, WeatherColumns, warnOfUnusedColumns, ZENITH } from "../reduce/field-book.js";
import { type UnitOptions, Units } from "../reduce/units.js";

const ID = ["id", "point", "name", "station", "point_id"];
const HEIGHT = ["h", "z", "height", "elevation", "elev"];
const FIXED = ["fixed", "fix", "control"];
const FROM = ["from", "station", "at"];
const TO = ["to", "target"];
const SD = ["sd", "sigma", "stdev", "std"];

export const POINT_COLUMNS: Expected = {
  matches: (header) => header.has(...ID) && hasCoordinates(header),
  description: "the columns id, x and y",
};

export const OBSERVATION_COLUMNS: Expected = {
  matches: (header) =>
    header.has(...FROM) &&
    header.has(...TO) &&
    (header.has("type") ? hasColumn(header, "value") : hasColumn(header, ...OBSERVATION_TYPES, ...ZENITH)),
  description: "the columns from, to, type and value, or from, to and one for each type, such as slope and direction",
};

/** A point, with the cells of the columns that the adjustment has no use for. */
export interface ListedPoint extends NetworkPoint {
  others: [name: string, cell: string | null][];
}

export function unitsOf(points: Table, observations: Table, crs: Crs, options: UnitOptions, warn: Warn): Units {
  const length = observations.header.has("type")
    ? [["value"]]
    : OBSERVATION_TYPES.filter(isDistance).map((type) => [type]);
  const listings = [
    { table: points, length: [], height: [HEIGHT] },
    { table: observations, length, height: [HI, HT] },
  ];
  return new Units(options, [crs], listings, warn);
}

/** Heights come in metres. */
export async function readPoints(table: Table, crs: Crs, units: Units, warn: Warn): Promise<ListedPoint[]> {
  const { header, label } = table;
  const axes = findCoordinates(header, crs, warn).map((column) => header.names[column]);
  const columns = new Columns(table, [...axes, ...HEIGHT]);
  const [x, y] = axes.map((name) => columns.number([name]));
  const [id, height, fixed] = [
    columns.text(ID, readName),
    units.column(columns, HEIGHT, "height"),
    columns.text(FIXED, readFixed),
  ];
  for (const name of axes) units.checkCoordinate(table, [name], crs);
  columns.warnOfUnused(warn, { fixed: ["known", "held"] });
  if (!fixed.present)
    warn("FIXED_ASSUMED", `${label} has no column "fixed", so every point with coordinates is held fixed.`);
  const used = [id, x, y, height, fixed].map(({ position }) => position);

  const names = uniqueNames(header.names, { isReserved: (name) => ["id", "h", "fixed"].includes(name) });

  const rows = new Map<string, number>();
  return (await allRows(table)).map((row) => {
    const name = id.required(row);
    if (rows.has(name)) {
      const reason = `Point ${name} is already in row ${rows.get(name)}. Keep one.`;
      throw new GroundgridError("BAD_CSV", reason, { file: label, row: row.number });
    }
    rows.set(name, row.number);
    const isFixed = fixed.optional(row) ?? false;
    const position = isFixed || x.cell(row) + y.cell(row) !== "" ? [x.required(row), y.required(row)] : undefined;
    return {
      id: name,
      position,
      height: height.optional(row),
      fixed: fixed.present ? isFixed : position !== undefined,
      others: header.names.flatMap((_, i): ListedPoint["others"] =>
        used.includes(i) ? [] : [[names[i], row.cells[i] || null]],
      ),
    };
  });
}

/** Distances come in metres, and slopes corrected for the weather, where their rows give it. */
export async function readObservations(
  table: Table,
  options: Instrument & { angles?: AngleUnit },
  units: Units,
  warn: Warn,
): Promise<NetworkObservation[]> {
  const numeric = ["value", ...SD, ...HI, ...HT, ...OBSERVATION_TYPES.filter(isDistance)];
  const columns = new Columns(table, numeric, options.angles);
  const [from, to, back, set] = [FROM, TO, ["back", "backsight"], ["set", "round"]].map((names) =>
    columns.text(names, readName),
  );
  const [hi, ht] = [HI, HT].map((names) => units.column(columns, names, "height"));
  const weather = new WeatherColumns(columns);
  const measures = table.header.has("type") ? byType(columns, units, options.angles) : byColumn(columns, units);
  warnOfUnusedColumns(columns, warn);

  return (await allRows(table)).flatMap((row) =>
    atRow(table.label, row.number, () =>
      measures(row).map(({ type, value, sd }): NetworkObservation => {
        const common = { type, from: from.required(row), to: to.required(row), value, sd, row: row.number };
        if (type === "angle") return { ...common, back: back.required(row) };
        if (type === "direction") return { ...common, set: set.optional(row) };
        if (type === "zenith") return { ...common, hi: hi.optional(row), ht: ht.optional(row) };
        if (type !== "slope") return common;
        const air = weather.of(row);
        return {
          ...common,
          value: air ? readingToSlope(value, air, options) : value,
          hi: hi.optional(row),
          ht: ht.optional(row),
        };
      }),
    ),
  );
}

type Measures = (row: Row) => Pick<NetworkObservation, "type" | "value" | "sd">[];

/** One observation a row. */
function byType(columns: Columns, units: Units, unit: AngleUnit = "degrees"): Measures {
  const type = columns.text(["type"], readType);
  const distance = units.column(columns, ["value"], "length");
  const angle = columns.text(["value"], (cell) => readAngle(cell, unit));
  const inSeconds = /sec|["″]/.test(columns.find(SD).unit);
  const sd = columns.number(SD);
  const size = inSeconds ? units.size("length") : units.sizeIn(columns.table, SD, "length");
  // A zenith angle may also stand beside the slope that it belongs to.
  const zenith = columns.angle(ZENITH);
  return (row) => {
    const kind = type.required(row);
    const [value, given] = [(isDistance(kind) ? distance : angle).required(row), sd.optional(row)];
    const measure = { type: kind, value, sd: given && isDistance(kind) ? given * size : given };
    return zenith.cell(row) === "" || kind === "zenith"
      ? [measure]
      : [measure, { type: "zenith", value: zenith.required(row) }];
  };
}

/** One sight a row, as a field book has it, with a column for each type. */
function byColumn(columns: Columns, units: Units): Measures {
  const { header, label } = columns.table;
  const all = OBSERVATION_TYPES.map((type) => ({
    type,
    value: isDistance(type)
      ? units.column(columns, [type], "length")
      : columns.angle(type === "zenith" ? ZENITH : [type]),
  }));
  const present = all.filter(({ value }) => value.present);
  const kinds = present.map(({ type }) => type).filter((type) => type !== "zenith" || present.length === 1);
  if (kinds.length > 1 && hasColumn(header, ...SD)) {
    const reason = `One column of standard deviations cannot serve several types. Name them sd_${kinds.join(" and sd_")}.`;
    throw new GroundgridError("BAD_CSV", reason, { file: label });
  }
  const found = present.map(({ type, value }) => {
    const names = [`sd_${type}`, ...(kinds.includes(type) ? SD : [])];
    return {
      type,
      value,
      sd: isDistance(type) ? units.column(columns, names, "length") : columns.number(names, "arc-seconds"),
    };
  });
  return (row) => {
    const filled = found.filter(({ value }) => value.cell(row) !== "");
    return (filled.length > 0 ? filled : found).map(({ type, value, sd }) => ({
      type,
      value: value.required(row),
      sd: sd.optional(row),
    }));
  };
}

/** One program stores ñ as one character, and another as two. */
function readName(cell: string): string {
  return cell.normalize("NFC");
}

function readType(cell: string): ObservationType {
  const type = OBSERVATION_TYPES.find((known) => known === cell.toLowerCase());
  if (type) return type;
  throw new GroundgridError(
    "BAD_CSV",
    `${shown(cell)} is not a type of observation. Use one of ${OBSERVATION_TYPES.join(", ")}.`,
  );
}

function readFixed(cell: string): boolean {
  if (/^(?:yes|y|true|1|fixed|xy)$/i.test(cell)) return true;
  if (/^(?:no|n|false|0|free|new)$/i.test(cell)) return false;
  throw new GroundgridError("BAD_CSV", `${shown(cell)} does not say whether the point is fixed. Write yes or no.`);
}

async function allRows(table: Table): Promise<Row[]> {
  const all: Row[][] = [];
  for await (const rows of table.rows(true)) all.push(rows);
  return all.flat();
}
