import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { parseCrs } from "../../crs/read/parse.js";
import { arcSettings } from "../../geometry/arcs.js";
import { uniqueNames } from "../fields/names.js";
import { recycle } from "../files/buffers.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { angleUnitOf } from "./angles.js";
import { findCoordinates, GEOMETRY, hasCoordinates, namesAxis, WKT, Z } from "./coordinates.js";
import { type Declaration, readCsvt } from "./csvt.js";
import { findCsvt } from "./csvt-path.js";
import { isMoreThanPoint, isNoGeometry, sridOf } from "./geometry-cell.js";
import { Header } from "./header.js";
import { numericColumns } from "./infer-types.js";
import { cellsOf, type Expected, rowTexts } from "./layout.js";
import type { CsvDecoding } from "./read.js";
import { csvCrs } from "./sidecar.js";
import { openTable, type Table } from "./table.js";
import { checkHeightUnit, checkPlaneUnit } from "./units.js";

export async function openCsv(path: string, options: OpenOptions): Promise<Source<CsvDecoding>> {
  const { xy, label, warn } = options;
  if (xy && (xy.length < 2 || xy.length > 3))
    throw new GroundgridError("BAD_OPTION", "--xy takes two or three column names, such as Rechts,Hoch.");
  const csvt = findCsvt(path);
  let declared = csvt === undefined ? [] : readCsvt(csvt, `The .csvt of ${label}`, warn);
  const table = await openTable(path, expectedOf(xy, declared), options);
  try {
    const { header, layout } = table;
    if (csvt !== undefined && declared.length !== layout.width) {
      const found = `${label} has ${layout.width} columns, and its .csvt ${declared.length} types.`;
      warn("TYPES_IGNORED", `${found} The types are found from the cells instead.`);
      declared = [];
    }
    const wkt = xy ? -1 : geometryColumn(header, declared);
    const srid = wkt < 0 ? 0 : await firstSrid(table, wkt);
    const { crs, epoch, files } = csvCrs(path, { ...options, stated: srid > 0 ? () => crsOfSrid(srid) : undefined });
    const [x, y, z] = wkt < 0 ? coordinateColumns(header, declared, crs, options) : [-1, -1, -1];
    if (wkt < 0 && !xy) warnOfOtherGeometry(table, warn);
    const style = table.numberStyle([x, y, z]);
    const names = uniqueNames(header.names.map((name, column) => name || `column_${column + 1}`));
    const renamed = names.filter((name, column) => name !== header.names[column]);
    if (renamed.length > 0) warn("FIELD_RENAMED", `Columns with no name of their own are now ${renamed.join(", ")}.`);

    // Z is listed, so that `--height field:z` works as well as `--height z`.
    const listed = [...names.keys()].filter((column) => ![x, y, wkt].includes(column));
    const open = listed.filter((column) => column !== z && typeof declared[column] !== "object");
    const numeric = (await numericColumns(table, open, style, x)).add(z);
    const fields = names.map((name, column): Field => {
      const given = declared[column];
      if (typeof given === "object") return { name, ...given };
      return { name, type: numeric.has(column) ? "number" : "text", width: 1, decimals: 0 };
    });
    const inDegrees = !crs.projection && crs.unit.size === 1;
    const [xAngles, yAngles] = [x, y].map((column) => options.angles ?? angleUnitOf(header, column));
    const decoding: CsvDecoding = {
      layout,
      style,
      names,
      geometry: { x, y, z, wkt },
      angles: inDegrees ? [xAngles ?? yAngles ?? "degrees", yAngles ?? xAngles ?? "degrees"] : null,
      types: fields.map(({ type }) => type),
      declared: declared.map((each) => typeof each === "object"),
      srid: options.from ? null : srid,
      arcs: arcSettings(crs, options),
    };
    return {
      layer: { crs, epoch, file: label, fields: listed.map((column) => fields[column]) },
      decoding,
      charset: table.charset,
      files: csvt === undefined ? files : [...files, csvt],
      chunks: (last) => chunksOf(table, last),
      progress: table.bytes.progress,
      close: table.bytes.close,
    };
  } catch (caught) {
    await table.bytes.close();
    throw userError(caught).at({ file: label });
  }
}

function expectedOf(xy: string[] | undefined, declared: readonly Declaration[]): Expected {
  if (xy)
    return { matches: (header) => xy.every((name) => header.has(name)), description: `the columns ${xy.join(", ")}` };
  const isPlaced = declared.includes("wkt") || (declared.includes("x") && declared.includes("y"));
  return {
    matches: (header) => hasCoordinates(header) || header.has(...WKT),
    failingThat: (header) => header.has(...GEOMETRY) || (isPlaced && header.names.length === declared.length),
    description: "the columns x and y, easting and northing, lon and lat, WKT or geometry (name others with --xy)",
  };
}

/** The column that holds whole geometries, or -1 where the layer has coordinates. */
function geometryColumn(header: Header, declared: readonly Declaration[]): number {
  if (declared.includes("wkt")) return declared.indexOf("wkt");
  if (declared.includes("x") && declared.includes("y")) return -1;
  const column = hasCoordinates(header) ? header.find(...WKT) : header.find(...WKT, ...GEOMETRY);
  if (column >= 0 || hasCoordinates(header)) return column;
  throw new GroundgridError(
    "BAD_CSV",
    "The .csvt does not fit the header, which names no coordinates. Mend it, or pass --xy.",
  );
}

function coordinateColumns(
  header: Header,
  declared: readonly Declaration[],
  crs: Crs,
  { xy, swapXy, warn }: OpenOptions,
): number[] {
  const typed = [declared.indexOf("x"), declared.indexOf("y")];
  const [x, y, z = -1] = xy
    ? xy.map((name) => header.find(name))
    : [...(typed.includes(-1) ? findCoordinates(header, crs, warn) : typed), header.find(...Z)];
  for (const column of [x, y]) checkPlaneUnit(header, column, crs);
  checkHeightUnit(header, z, crs, warn);
  if (swapXy && namesAxis(header, x)) {
    const found = `--swap-xy takes "${header.names[x]}" for north, and "${header.names[y]}" for east.`;
    warn("SWAPPED_BY_NAME", `${found} Columns are found by name, so their order needs no flag.`);
  }
  return [x, y, z];
}

function warnOfOtherGeometry({ header, sample }: Table, warn: Warn): void {
  const holdsShapes = (column: number): boolean => sample.some(({ cells }) => isMoreThanPoint(cells[column] ?? ""));
  const other = header.names.find((name, column) => new Header([name]).has(...GEOMETRY) && holdsShapes(column));
  if (other === undefined) return;
  warn(
    "COLUMNS_CHOSEN",
    `The coordinates were taken, and "${other}" is read as text. To take its shapes, rename it WKT.`,
  );
}

/** The SRID of the first geometry, or 0. */
async function firstSrid(table: Table, column: number): Promise<number> {
  const sampled = table.sample.find(({ cells }) => !isNoGeometry(cells[column] ?? ""));
  if (sampled || table.isSampleWhole) return sridOf(sampled?.cells[column] ?? "");
  try {
    for await (const block of table.blocks(false)) {
      const cells = rowTexts(block, () => {}).map((row) => cellsOf(row, table.layout)[column] ?? "");
      recycle(block.bytes);
      const cell = cells.find((each) => !isNoGeometry(each));
      if (cell !== undefined) return sridOf(cell);
    }
  } catch (caught) {
    if (userError(caught).code === "ABORTED") throw caught;
  }
  return 0;
}

/** PostGIS numbers Esri's CRSs as Esri does. */
function crsOfSrid(srid: number): Crs {
  return parseCrs(`${srid > 32_767 && srid !== 900_913 ? "ESRI" : "EPSG"}:${srid}`);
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
