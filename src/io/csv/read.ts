import { type Attributes, type Members, NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { FieldType, Layer } from "../../core/layer.js";
import type { ArcSettings } from "../../geometry/arcs.js";
import { asBuffer } from "../files/buffers.js";
import type { Chunk, Decoder } from "../format.js";
import { toPlain } from "../json/stringify.js";
import { isCalendarDate } from "../text/values.js";
import { type AngleUnit, readDegrees } from "./angles.js";
import { shown } from "./cells.js";
import { geometryReader } from "./geometry-cell.js";
import { cellsOf, type Layout, rowTexts } from "./layout.js";
import { type NumberStyle, numberText, readNumber } from "./numbers.js";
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
  const columnOf = new Map(names.map((name, column) => [name, column]));
  /** The column being read, for an error. */
  let column = -1;

  function coordinate(cells: string[], at: number, letters: "EW" | "NS"): number {
    column = at;
    const cell = cells[at];
    if (NO_COORDINATE.test(cell))
      throw new GroundgridError("BAD_CSV", "One coordinate is missing. Give both, or neither for a row with no point.");
    if (angles === null) return readNumber(cell, style);
    const unit = angles[letters === "EW" ? 0 : 1];
    return unit === "degrees" && PLAIN_NUMBER.test(cell) ? Number(cell) : readDegrees(cell, letters, unit);
  }
  function readGeometry(cells: string[], batch: Batch): Kind {
    if (cells.length < needed) {
      const found = `The row ends after ${cells.length} of ${layout.width} cells, before its coordinates do.`;
      throw new GroundgridError("BAD_CSV", `${found} Complete it or remove it.`);
    }
    if (geometry.wkt >= 0) {
      column = geometry.wkt;
      return readCell(cells[column], batch);
    }
    column = geometry.z;
    const z = column < 0 || NO_COORDINATE.test(cells[column] ?? "") ? Number.NaN : readNumber(cells[column], style);
    if (NO_COORDINATE.test(cells[geometry.x]) && NO_COORDINATE.test(cells[geometry.y]) && Number.isNaN(z))
      return Kind.Null;
    batch.addVertex(coordinate(cells, geometry.x, "EW"), coordinate(cells, geometry.y, "NS"), z);
    batch.endPath(Role.Points);
    return Kind.Point;
  }
  function valueAt(cells: string[], at: number): Value {
    const cell = cells[at] ?? "";
    const type = types[at];
    if (type === "text") return cell === "" ? null : cell;
    const number = type === "number" ? attributeNumber(cell, style) : undefined;
    if (number !== undefined) return new NumberText(number);
    return cell.trim() === "" ? null : (declaredValue(cell.trim(), type, style) ?? cell);
  }
  function checkDeclared(cells: string[], batch: Batch, row: number): void {
    for (const at of checkedColumns) {
      const value = valueAt(cells, at);
      if (typeof value !== "string" || (types[at] === "date" && isCalendarDate(value))) continue;
      const found = `${shown(value)} in the field ${names[at]} is no ${types[at]}, as the .csvt has it, and is kept as text.`;
      batch.warn(row, "VALUE_KEPT_AS_TEXT", found);
    }
  }

  return ({ bytes, index }: Chunk, batch: Batch): void => {
    const texts = rowTexts({ bytes: asBuffer(bytes), index }, (row) => batch.warn(row, "ENCODING_GUESSED", NOT_UTF8));
    const rows = texts.map((text, row) => {
      let cells: string[] = [];
      column = -1;
      try {
        cells = cellsOf(text, layout);
        batch.endFeature(readGeometry(cells, batch));
        if (TOTAL.test(cells[0]))
          batch.warn(
            row,
            "TOTALS_ROW",
            "A row that looks like totals was read as a feature. If it is none, remove it.",
          );
        checkDeclared(cells, batch, row);
        if (cells.length < layout.width) batch.warn(row, "SHORT_ROW", SHORT_ROW);
      } catch (caught) {
        batch.endRejected(userError(caught).at({ row: index[3 * row + 2], field: names[column] }));
      }
      return cells;
    });
    batch.attributes = {
      get: (feature, name) => {
        const at = columnOf.get(name);
        return at === undefined ? undefined : toPlain(valueAt(rows[feature], at));
      },
      properties: (feature): Members => new Map(attributeColumns.map((at) => [names[at], valueAt(rows[feature], at)])),
      members: () => undefined,
    } satisfies Attributes;
  };
}
