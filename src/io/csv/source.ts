import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { uniqueNames } from "../fields/names.js";
import { recycle } from "../files/buffers.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { angleUnitOf } from "./angles.js";
import type { Header } from "./header.js";
import type { NumberStyle } from "./numbers.js";
import { attributeNumber, type CsvDecoding } from "./read.js";
import { csvCrs } from "./sidecar.js";
import { openTable, type Table } from "./table.js";

type Spellings = readonly [x: readonly string[], y: readonly string[]];

const ANY: Spellings = [
  ["x", "point_x", "xcoord", "coord_x"],
  ["y", "point_y", "ycoord", "coord_y"],
];
const ON_GRID: Spellings = [
  ["easting", "east", "e"],
  ["northing", "north", "n"],
];
const IN_DEGREES: Spellings = [
  ["longitude", "lon", "long", "lng"],
  ["latitude", "lat"],
];
export const Z = ["z", "point_z"];
export const WKT = ["wkt", "wkt_geom"];

/** Whether a header names a pair of coordinates. */
export function hasCoordinates(header: Header): boolean {
  return [ANY, ON_GRID, IN_DEGREES].some((pair) => hasPair(header, pair));
}

/** The columns of x and y. Names that the CRS belies are refused. */
export function findCoordinates(header: Header, crs: Crs, warn: Warn): [x: number, y: number] {
  const pairs = [ANY, crs.projection ? ON_GRID : IN_DEGREES].filter((pair) => hasPair(header, pair));
  if (pairs.length === 0) {
    const [named, kind] = crs.projection
      ? ["longitude and latitude", "a grid"]
      : ["easting and northing", "in degrees"];
    const wayOut = "Give the CRS that the coordinates are in, or rename the columns x and y.";
    throw new GroundgridError("CRS_CONFLICT", `The columns are ${named}, but ${crs.name} is ${kind}. ${wayOut}`);
  }
  const [x, y] = pairs[0].map((spellings) => header.find(...spellings));
  if (pairs.length > 1) {
    const taken = `"${header.names[x]}" and "${header.names[y]}" were taken`;
    warn("COLUMNS_CHOSEN", `There are two pairs of coordinates, and ${taken}. To take the other, pass --xy.`);
  }
  return [x, y];
}

export async function openCsv(path: string, options: OpenOptions): Promise<Source<CsvDecoding>> {
  const { xy, label, warn } = options;
  if (xy && (xy.length < 2 || xy.length > 3))
    throw new GroundgridError("BAD_OPTION", "--xy takes two or three column names, such as Rechts,Hoch.");
  const expected = {
    matches: (header: Header): boolean =>
      xy ? xy.every((name) => header.has(name)) : hasCoordinates(header) || header.has(...WKT),
    description: xy
      ? `the columns ${xy.join(", ")}`
      : "the columns x and y, easting and northing, lon and lat, or WKT (name others with --xy)",
  };
  const table = await openTable(path, expected, options);
  try {
    const { crs, epoch, files } = csvCrs(path, options);
    const decoding = decodingOf(table, crs, options);
    const fields = decoding.names.flatMap((name, column): Field[] => {
      // Z is listed, so that `--height field:z` works as well as `--height z`.
      const { x, y, wkt } = decoding.geometry;
      if ([x, y, wkt].includes(column)) return [];
      return [{ name, type: decoding.numeric[column] ? "number" : "text", width: 1, decimals: 0 }];
    });
    const renamed = decoding.names.filter((name, column) => name !== table.header.names[column]);
    if (renamed.length > 0) warn("FIELD_RENAMED", `Columns with no name of their own are now ${renamed.join(", ")}.`);
    const { progress, close } = table.bytes;
    const chunks = (last: boolean): AsyncIterable<Chunk> => chunksOf(table, last);
    return {
      layer: { crs, epoch, file: label, fields },
      decoding,
      charset: table.charset,
      files,
      chunks,
      progress,
      close,
    };
  } catch (caught) {
    await table.bytes.close();
    throw userError(caught).at({ file: label });
  }
}

async function* chunksOf(table: Table, last: boolean): AsyncGenerator<Chunk> {
  let offset = 0;
  for await (const { bytes, index } of table.blocks(last)) {
    const count = index.length / 3;
    if (count === 0) recycle(bytes);
    else yield { offset, count, bytes, index };
    offset += count;
  }
}

function decodingOf(table: Table, crs: Crs, { xy, angles, warn }: OpenOptions): CsvDecoding {
  const { header, layout } = table;
  const wkt = xy ? -1 : header.find(...WKT);
  let [x, y, z] = [-1, -1, -1];
  if (xy) [x, y, z = -1] = xy.map((name) => header.find(name));
  else if (wkt < 0) [x, y, z] = [...findCoordinates(header, crs, warn), header.find(...Z)];
  const inDegrees = !crs.projection && crs.unit.size === 1;
  const style = table.numberStyle([x, y, z]);
  return {
    layout,
    style,
    names: uniqueNames(header.names.map((name, column) => name || `column_${column + 1}`)),
    geometry: { x, y, z, wkt },
    angles: inDegrees ? (angles ?? angleUnitOf(header, x) ?? "degrees") : null,
    numeric: numericColumns(table, style, x),
  };
}

/** A column is numeric if all its first cells are numbers. Quotes mark text, unless the file quotes its coordinates too. */
function numericColumns({ header, layout, sample }: Table, style: NumberStyle, x: number): boolean[] {
  const isQuoted = (column: number, { cells, quoted }: Table["sample"][number]): boolean =>
    quoted.has(column) && !cells[column]?.includes(layout.delimiter);
  const quotesAll = sample.some((row) => isQuoted(x, row));
  return header.names.map((_, column) =>
    sample.every((row) => {
      const cell = row.cells[column] ?? "";
      return (
        cell.trim() === "" || (attributeNumber(cell, style) !== undefined && (quotesAll || !isQuoted(column, row)))
      );
    }),
  );
}

function hasPair(header: Header, pair: Spellings): boolean {
  return pair.every((spellings) => header.has(...spellings));
}
