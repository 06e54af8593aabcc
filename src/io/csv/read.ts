import { isUtf8 } from "node:buffer";
import { NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { FieldType, Layer } from "../../core/layer.js";
import type { ArcSettings } from "../../geometry/arcs.js";
import { asBuffer } from "../files/buffers.js";
import type { Chunk, Decoder } from "../format.js";
import { AttributeText, type JsonCells } from "../json/attribute-text.js";
import { stringifyValue } from "../json/stringify.js";
import { decodeMixed } from "../text/charsets.js";
import { isCalendarDate } from "../text/values.js";
import { type AngleUnit, readDegrees } from "./angles.js";
import { shown } from "./cells.js";
import { geometryReader } from "./geometry-cell.js";
import type { Layout } from "./layout.js";
import { type NumberStyle, numberText, readNumber } from "./numbers.js";
import { RowCells } from "./row.js";
import { NOT_UTF8, SHORT_ROW } from "./table.js";

export interface CsvDecoding {
  layout: Layout;
  style: NumberStyle;
  /** Of every column, made unique. */
  names: string[];
  /** Positions of columns. Those that the file lacks are -1. */
  geometry: { x: number; y: number; z: number; wkt: number };
  /** For longitude and latitude in degrees: what a bare number is in each. Otherwise null. */
  angles: [x: AngleUnit, y: AngleUnit] | null;
  types: FieldType[];
  /** The columns whose types a `.csvt` gave. */
  declared: boolean[];
  /** The SRID that a geometry may state, or null where the user has named the CRS. */
  srid: number | null;
  arcs: ArcSettings;
}

const NO_COORDINATE = /^\s*(?:nan\s*)?$/i;
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const TOTAL = /^\s*(?:totals?|sum)[\s:]*$/i;

/** A cell as a number that loses nothing. "00123", "+34600" and "12 345" are text, as is "12,5" among decimal points. */
export function attributeNumber(cell: string, style: NumberStyle): string | undefined {
  if (style.mark === "." && PLAIN_NUMBER.test(cell)) return cell;
  if (/^(?:-?0\d|(?=\+|\d+\D)\+?[\d\s']+$)/.test(cell.trim())) return undefined;
  const number = numberText(cell, style);
  return number === numberText(cell, { ...style, named: true }) ? number : undefined;
}

/** A cell as the type that its column is said to have, or undefined. */
function declaredValue(cell: string, type: FieldType, style: NumberStyle): Value | undefined {
  if (type === "boolean")
    return /^(?:1|t|true|y|yes|on)$/i.test(cell) || (/^(?:0|f|false|n|no|off)$/i.test(cell) ? false : undefined);
  if (type === "date") return [cell.replaceAll("/", "-")].find(isCalendarDate);
  const number = numberText(cell, style);
  return number === undefined ? undefined : new NumberText(number);
}

export function csvDecoder(decoding: CsvDecoding, layer: Layer): Decoder {
  const { layout, style, names, geometry, angles, types, declared } = decoding;
  const readCell = geometryReader({ degrees: !layer.crs.projection, arcs: decoding.arcs }, decoding.srid);
  const needed = Math.max(geometry.x, geometry.y, geometry.wkt) + 1;
  const attributeColumns = [...names.keys()].filter((column) => !Object.values(geometry).includes(column));
  const checkedColumns = attributeColumns.filter((column) => declared[column] && types[column] !== "text");
  const hasPoints = style.mark === ".";
  const areCoordinatesPlain = angles ? angles.every((unit) => unit === "degrees") : hasPoints;
  const row = new RowCells(layout);
  const text = new AttributeText();
  const point = new Float64Array(3);
  /** The column being read, for an error. */
  let column = -1;

  function coordinate(at: number, letters: "EW" | "NS"): number {
    column = at;
    const cell = row.text(at);
    if (NO_COORDINATE.test(cell))
      throw new GroundgridError("BAD_CSV", "One coordinate is missing. Give both, or neither for a row with no point.");
    if (angles === null) return readNumber(cell, style);
    const unit = angles[letters === "EW" ? 0 : 1];
    return unit === "degrees" && PLAIN_NUMBER.test(cell) ? Number(cell) : readDegrees(cell, letters, unit);
  }
  function readGeometry(batch: Batch): Kind {
    if (row.length < needed) {
      const found = `The row ends after ${row.length} of ${layout.width} cells, before its coordinates do.`;
      throw new GroundgridError("BAD_CSV", `${found} Complete it or remove it.`);
    }
    const { x, y, z, wkt } = geometry;
    column = wkt >= 0 ? wkt : z;
    if (wkt >= 0) return readCell(row, wkt, batch);
    if (z < 0 || !(hasPoints && row.readPlainNumber(z, point, 2)))
      point[2] = z < 0 || NO_COORDINATE.test(row.text(z)) ? Number.NaN : readNumber(row.text(z), style);
    if (!(areCoordinatesPlain && row.readPlainNumber(x, point, 0) && row.readPlainNumber(y, point, 1))) {
      if (NO_COORDINATE.test(row.text(x)) && NO_COORDINATE.test(row.text(y)) && Number.isNaN(point[2]))
        return Kind.Null;
      point[0] = coordinate(x, "EW");
      point[1] = coordinate(y, "NS");
    }
    batch.addVertex(point[0], point[1], point[2]);
    batch.endPath(Role.Points);
    return Kind.Point;
  }
  function valueAt(at: number): Value {
    const cell = row.text(at);
    const type = types[at];
    if (type === "text") return cell === "" ? null : cell;
    const number = type === "number" ? attributeNumber(cell, style) : undefined;
    if (number !== undefined) return new NumberText(number);
    return cell.trim() === "" ? null : (declaredValue(cell.trim(), type, style) ?? cell);
  }
  function warnOfRow(batch: Batch, feature: number): void {
    // It cannot start with a digit, or with a letter before s.
    const initial = row.initial(0) | 0x20;
    if ((initial === 0x20 || initial >= 0x73 || initial < 0x2d) && TOTAL.test(row.text(0)))
      batch.warn(
        feature,
        "TOTALS_ROW",
        "A row that looks like totals was read as a feature. If it is none, remove it.",
      );
    for (const at of checkedColumns) {
      if (types[at] === "number" && hasPoints && row.isPlainNumber(at)) continue;
      const value = valueAt(at);
      if (typeof value !== "string" || (types[at] === "date" && isCalendarDate(value))) continue;
      const found = `${shown(value)} in the field ${names[at]} is no ${types[at]}, as the .csvt has it, and is kept as text.`;
      batch.warn(feature, "VALUE_KEPT_AS_TEXT", found);
    }
    if (row.length < layout.width) batch.warn(feature, "SHORT_ROW", SHORT_ROW);
  }
  const cells: JsonCells = {
    fields: attributeColumns.map((at) => ({ name: names[at] })),
    writeJson(out, _, field): void {
      const at = attributeColumns[field];
      const isText = types[at] === "text";
      if (!((isText || (types[at] === "number" && hasPoints)) && row.copy(out, at, isText)))
        out.text(stringifyValue(valueAt(at)));
    },
  };

  return ({ bytes: given, index, count }: Chunk, batch: Batch): void => {
    const bytes = asBuffer(given);
    const allUtf8 = isUtf8(bytes);
    /** Z is no attribute, but `--height field:z` finds it. */
    const heights = geometry.z < 0 ? undefined : new Float64Array(count).fill(Number.NaN);
    row.use(bytes);
    text.begin(count);
    for (let feature = 0; feature < count; feature++) {
      const start = index[3 * feature];
      const end = index[3 * feature + 1];
      column = -1;
      try {
        const isSound = allUtf8 || isUtf8(bytes.subarray(start, end));
        if (!isSound) batch.warn(feature, "ENCODING_GUESSED", NOT_UTF8);
        if (!(isSound && row.takePlain(start, end))) row.take(decodeMixed(bytes.subarray(start, end)));
        batch.endFeature(readGeometry(batch));
        if (heights) heights[feature] = point[2];
        warnOfRow(batch, feature);
      } catch (caught) {
        batch.endRejected(userError(caught).at({ row: index[3 * feature + 2], field: names[column] }));
      }
      text.addCells(feature, cells);
    }
    batch.attributes = Object.assign(text.end(), { unlisted: heights && { name: names[geometry.z], values: heights } });
  };
}
