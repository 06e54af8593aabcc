// A geometry in one cell: WKT, or as PostGIS writes it, EWKT or EWKB in hexadecimal.
import { type Batch, Kind } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { viewOf } from "../files/buffers.js";
import { WkbReader, type WkbStyle } from "../wkb/read.js";
import { WktReader } from "./read-wkt.js";
import type { RowCells } from "./row.js";

const SRID = /^\s*SRID=(-?\d+);/i;
const HEX = /^\s*(?:\\\\?x|0x)?(0[01][\da-f]{8}[\da-f]*)\s*$/i;
/** How PostgreSQL, R and Python write that there is none. */
const NOTHING = /^\s*(?:\\N|null|none|nan?)?\s*$/i;
const HAS_SRID = 0x2000_0000;

export function isNoGeometry(cell: string): boolean {
  return NOTHING.test(cell);
}

/** Whether a cell holds a geometry that a pair of coordinates could not. The hexadecimal of a point has up to 82 digits. */
export function isMoreThanPoint(cell: string): boolean {
  return /^\s*(?:MULTI|LINESTRING|POLYGON)/i.test(cell.replace(SRID, "")) || (cell.length > 84 && HEX.test(cell));
}

/** The SRID that a cell states, or 0. */
export function sridOf(cell: string): number {
  const head = cell.slice(0, 32);
  const hex = HEX.exec(head)?.[1];
  if (hex === undefined || hex.length < 18) return Math.max(0, Number(SRID.exec(head)?.[1] ?? 0));
  const view = viewOf(Buffer.from(hex, "hex"));
  const little = view.getUint8(0) === 1;
  return view.getUint32(1, little) & HAS_SRID ? Math.max(0, view.getInt32(5, little)) : 0;
}

/** Adds a cell's geometry to a batch, and returns its kind. With an `srid`, a cell that states another is refused. */
export function geometryReader(
  style: WkbStyle,
  srid: number | null,
): (row: RowCells, column: number, batch: Batch) => Kind {
  const wkb = new WkbReader(style);
  const wkt = new WktReader(style.degrees);
  return (row, column, batch) => {
    const { bytes, view, bounds, texts } = row;
    const kind = texts
      ? undefined
      : wkt.readLikeEarlier(bytes, view, bounds[2 * column], bounds[2 * column + 1], batch);
    if (kind !== undefined) return kind;
    const cell = row.text(column);
    if (isNoGeometry(cell)) return Kind.Null;
    const stated = srid === null ? 0 : sridOf(cell);
    if (stated !== 0 && stated !== srid) {
      const reason = `The geometry has the SRID ${stated}, but the layer is being read in another CRS. If it is all in one, pass that with --from. If not, split it by CRS.`;
      throw new GroundgridError("CRS_CONFLICT", reason);
    }
    const hex = HEX.exec(cell)?.[1];
    const [prefix = ""] = SRID.exec(cell) ?? [];
    if (hex === undefined) return wkt.read(cell.slice(prefix.length), batch, prefix);
    if (hex.length % 2 === 1)
      throw new GroundgridError(
        "BAD_CSV",
        "The geometry has an odd count of hexadecimal digits. It has been cut short: export it again.",
      );
    return wkb.read(batch, viewOf(Buffer.from(hex, "hex")), 0, hex.length / 2);
  };
}
