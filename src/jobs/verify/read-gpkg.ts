// A GeoPackage's rows as SQLite itself gives them, with a second reader for the geometry.
import { realpathSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import sqlite, { type SQLiteValue } from "node-sqlite3-wasm";
import { NumberText, type Value } from "../../core/attributes.js";
import { Batch, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { viewOf } from "../../io/files/buffers.js";
import type { GpkgDecoding } from "../../io/gpkg/decoder.js";
import { quoted } from "../../io/gpkg/sqlite/definition.js";
import { privateCopy } from "../../io/gpkg/sqlite/evaluate.js";
import type { LayerReader } from "../../io/open-layer.js";
import { decodeBytes, decodeMixed, UTF8 } from "../../io/text/charsets.js";
import { WkbReader } from "../../io/wkb/read.js";
import { type Path, pathsOfFeature, type Unnumbered, unreadable } from "./item.js";

const TYPES = [
  "",
  "Point",
  "LineString",
  "Polygon",
  "MultiPoint",
  "MultiLineString",
  "MultiPolygon",
  "GeometryCollection",
];
const ENVELOPE_DOUBLES = [0, 4, 6, 6, 8];
const ROWS_PER_TURN = 1000;

/** Copies the file into `folder`, and returns what reads it. With `keyAsId`, each row's key is its `id`. */
export function gpkgWitness(reader: LayerReader, folder: string): (keyAsId: boolean) => AsyncGenerator<Unnumbered> {
  const { table = { name: "" }, file = reader.path, crs } = reader.layer;
  const { fields, charset, arcs } = reader.source.decoding as GpkgDecoding;
  const copy = privateCopy(realpathSync(reader.path), folder, file);
  const curves = new WkbReader({ degrees: !crs.projection, arcs });
  // Text comes as its bytes, and so a blob comes as hexadecimal text.
  const cells = fields.map(({ name }, i) => {
    const cell = quoted(name);
    return `CASE typeof(${cell}) WHEN 'text' THEN CAST(${cell} AS BLOB) WHEN 'blob' THEN hex(${cell}) ELSE ${cell} END AS c${i}`;
  });
  const [key, shape] = [table.key, table.geometry].map((name) => (name === undefined ? "NULL" : quoted(name)));
  const query = `SELECT ${[`${key} AS id`, `${shape} AS shape`, ...cells]} FROM ${quoted(table.name)} NOT INDEXED`;

  function valueOfCell(cell: SQLiteValue, type: string | undefined): Value {
    if (cell === null || typeof cell === "string") return cell;
    if (typeof cell === "object")
      return charset === UTF8 ? decodeMixed(Buffer.from(cell)) : decodeBytes(Buffer.from(cell), charset);
    if (type === "boolean" && (cell === 0 || cell === 1)) return cell === 1;
    return Number.isFinite(Number(cell)) ? new NumberText(String(cell)) : null;
  }

  return async function* (keyAsId) {
    const database = new sqlite.Database(copy);
    let statement: ReturnType<typeof database.prepare> | undefined;
    try {
      database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF");
      statement = database.prepare(query);
      let count = 0;
      for (const row of statement.iterate() as Iterable<Record<string, SQLiteValue>>) {
        if (++count % ROWS_PER_TURN === 0) await nextTurn();
        const geometry = geometryOf(row.shape, curves);
        const properties = new Map(fields.map(({ name, type }, i) => [name, valueOfCell(row[`c${i}`], type)]));
        const members = new Map(keyAsId && row.id !== null ? [["id", valueOfCell(row.id, undefined)]] : []);
        yield geometry ? { properties, members, ...geometry } : unreadable("its geometry is damaged");
      }
    } catch (error) {
      if (!(error instanceof sqlite.SQLite3Error)) throw error;
      throw new GroundgridError(
        "BAD_GEOPACKAGE",
        `SQLite cannot read ${table.name} (${error.message}). Get a sound copy.`,
        { file },
      );
    } finally {
      try {
        statement?.finalize();
      } catch {
        // It repeats the error that has been thrown.
      }
      database.close();
    }
  };
}

function geometryOf(blob: SQLiteValue, curves: WkbReader): Pick<Unnumbered, "type" | "paths"> | undefined {
  if (blob === null) return { type: "null", paths: [] };
  if (typeof blob !== "object" || blob[0] !== 0x47 || blob[1] !== 0x50) return undefined;
  const view = viewOf(blob);
  const start = 8 + 8 * ENVELOPE_DOUBLES[(blob[3] >> 1) & 7];
  try {
    const straight = readStraight(view, start);
    if (straight) return straight;
    const batch = new Batch();
    return { paths: pathsOfFeature(batch, batch.endFeature(curves.read(batch, view, start, blob.length))) };
  } catch (error) {
    if (!(error instanceof RangeError)) userError(error);
    return undefined;
  }
}

/** Undefined where it has other types than the first seven. Throws a RangeError where it runs past its end. */
function readStraight(view: DataView, start: number): Pick<Unnumbered, "type" | "paths"> | undefined {
  const paths: Path[] = [];
  let at = start;
  let polygons = 0;

  function geometry(): string | undefined {
    const little = view.getUint8(at++) === 1;
    function word(): number {
      at += 4;
      return view.getUint32(at - 4, little);
    }
    const code = word();
    const type = code < 4000 ? TYPES[code % 1000] : undefined;
    const [hasZ, hasM] = [code % 2000 >= 1000, code >= 2000];
    function path(count: number, role: Role): void {
      const size = 2 + +hasZ + +hasM;
      if (at + 8 * size * count > view.byteLength) throw new RangeError();
      const ordinate = (vertex: number, axis: number): number =>
        view.getFloat64(at + 8 * (size * vertex + axis), little);
      const all = (axis: number): Float64Array => new Float64Array(count).map((_, vertex) => ordinate(vertex, axis));
      const xy = new Float64Array(2 * count);
      for (let i = 0; i < xy.length; i++) xy[i] = ordinate(i >> 1, i & 1);
      if (count > 0 && !(role === Role.Points && Number.isNaN(xy[0])))
        paths.push({ role, polygon: polygons, xy, z: hasZ ? all(2) : undefined, m: hasM ? all(size - 1) : undefined });
      at += 8 * size * count;
    }

    if (!type) return undefined;
    if (type === "Point") path(1, Role.Points);
    else if (type === "LineString") path(word(), Role.Line);
    else if (type === "Polygon") {
      polygons++;
      for (let ring = 0, rings = word(); ring < rings; ring++) path(word(), ring === 0 ? Role.Shell : Role.Hole);
    } else {
      const first = paths.length;
      for (let left = word(); left > 0; left--) if (!geometry()) return undefined;
      if (type === "MultiPoint" && paths.length > first) paths.push(joined(paths.splice(first)));
    }
    return type;
  }

  const type = geometry();
  return type ? { type, paths } : undefined;
}

function joined(points: readonly Path[]): Path {
  const all = (axis: "z" | "m"): Float64Array => Float64Array.from(points, (point) => point[axis]?.[0] ?? Number.NaN);
  return { role: Role.Points, xy: new Float64Array(points.flatMap(({ xy }) => [...xy])), z: all("z"), m: all("m") };
}
