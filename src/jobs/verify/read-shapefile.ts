import type { Geometry, Position } from "geojson";
import { openShp } from "shapefile";
import { Role } from "../../core/batch.js";
import { throwIfAborted } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import { windingArea } from "../../geometry/ring-area.js";
import { viewOf } from "../../io/files/buffers.js";
import { openRandomAccess, type RandomAccess, truncated } from "../../io/files/random-access.js";
import type { OpenOptions } from "../../io/format.js";
import { partShift } from "../../io/shapefile/read-shape.js";
import { sidecarFinder } from "../../io/shapefile/sidecars.js";
import { closed, type Path, sizeOf, type Unnumbered, unreadable } from "./item.js";
import { type ReadAt, tableOf } from "./read-table.js";

const HEADER = 100;
const WINDOW = 2 ** 18;
const POLYLINE = 3;
const POLYGON = 5;

/** The live records of a shapefile. The `shapefile` package reads each shape, where the `.shx` says that it lies. */
export async function* readShapes(
  path: string,
  { charset, degrees }: { charset: string; degrees: boolean },
  { label, limits, signal }: OpenOptions,
): AsyncGenerator<Unnumbered> {
  const find = sidecarFinder(path);
  const files: RandomAccess[] = [];
  async function open(file: string): Promise<{ size: number; read: ReadAt }> {
    const opened = await openRandomAccess(file, label);
    files.push(opened);
    return { size: opened.size, read: windowed(opened) };
  }
  try {
    const [[shxPath], [dbfPath]] = [find("shx"), find("dbf")];
    const shp = await open(path);
    const shx = shxPath === undefined ? undefined : await open(shxPath);
    const rowAt = dbfPath === undefined ? undefined : await tableOf((await open(dbfPath)).read, charset);
    for (let record = 0, at = HEADER; shx ? HEADER + 8 * record + 8 <= shx.size : at + 12 <= shp.size; record++) {
      throwIfAborted(signal);
      const entry = await (shx ? shx.read(HEADER + 8 * record, 8) : shp.read(at, 8));
      if (shx) at = 2 * entry.readUInt32BE(0);
      const size = Math.max(0, Math.min(8 + 2 * entry.readUInt32BE(4), shp.size - at));
      if (size > limits.featureBytes) throw limitError("featureBytes", limits, `A shape takes ${size} bytes`, label);
      if (!shx && size === 8) return;
      const properties = rowAt ? await rowAt(record) : new Map();
      if (properties) {
        const paths = await pathsOf(await shp.read(at, size), degrees);
        yield paths ? { properties, members: new Map(), paths } : unreadable("its shape is damaged");
      }
      at += size;
    }
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

function windowed(file: RandomAccess): ReadAt {
  let start = 0;
  let window: Buffer = Buffer.alloc(0);
  return async (position, length) => {
    if (position < start || position + length > start + window.length) {
      start = position;
      window = await file.read(position, Math.max(length, WINDOW));
      if (window.length < length) throw truncated(file.label, file.size, position + length);
    }
    return window.subarray(position - start, position - start + length);
  };
}

async function pathsOf(record: Buffer, degrees: boolean): Promise<Path[] | undefined> {
  if (record.length < 12) return undefined;
  const type = record.readInt32LE(8);
  if (type === 0) return [];
  const isPolygon = type % 10 === POLYGON;
  // The package sorts rings by a winding that it gets wrong for slivers, so it is given them as the lines of a file.
  const given = isPolygon ? POLYLINE : type;
  const file = Buffer.concat([Buffer.alloc(HEADER), record]);
  file.writeInt32LE(given, 32);
  file.writeInt32BE((record.length - 8) / 2, HEADER + 4);
  file.writeInt32LE(given, HEADER + 8);
  let geometry: Geometry;
  try {
    if (given % 10 === POLYLINE && record.readInt32LE(52) === 1) {
      const shift = partShift(viewOf(record), 8);
      for (let part = 0; part < record.readInt32LE(44); part++)
        file.writeInt32LE(part === 0 ? 0 : record.readInt32LE(52 + 4 * part) - shift, HEADER + 52 + 4 * part);
    }
    geometry = (await (await openShp(file)).read()).value;
  } catch {
    return undefined;
  }
  if (geometry.type === "GeometryCollection") return undefined;
  const { coordinates } = geometry;
  const runs = (
    geometry.type === "Point" ? [[coordinates]] : geometry.type === "MultiLineString" ? coordinates : [coordinates]
  ) as Position[][];

  const role = isPolygon ? Role.Shell : type % 10 === POLYLINE ? Role.Line : Role.Points;
  const paths = runs.filter((run) => run.length > 0).map((run): Path => ({ role, xy: flattened(run) }));
  if (type > 10) addOrdinates(record, type, paths, role === Role.Points ? 0 : runs.length);
  if (isPolygon && paths.length > 1) for (const path of paths) path.role = roleByWinding(closed(path), degrees);
  return paths;
}

function flattened(positions: Position[]): Float64Array {
  const xy = new Float64Array(2 * positions.length);
  for (let i = 0; i < xy.length; i++) xy[i] = positions[i >> 1][i & 1];
  return xy;
}

function roleByWinding(ring: Path, degrees: boolean): Role | null {
  const area = windingArea(ring.xy, 0, sizeOf(ring), degrees);
  return area < 0 ? Role.Shell : area > 0 ? Role.Hole : null;
}

/** The package passes over the blocks of Z and M that follow the vertices. */
function addOrdinates(record: Buffer, type: number, paths: Path[], parts: number): void {
  const count = paths.reduce((sum, path) => sum + sizeOf(path), 0);
  const isPoint = type % 10 === 1;
  let at = (isPoint ? 12 : parts === 0 ? 48 : 52 + 4 * parts) + 16 * count;
  for (const axis of type < 20 ? (["z", "m"] as const) : (["m"] as const)) {
    if (!isPoint) at += 16;
    if (at + 8 * count > record.length) return;
    for (const path of paths) {
      const values = Float64Array.from({ length: sizeOf(path) }, (_, i) => record.readDoubleLE(at + 8 * i));
      path[axis] = values.map((value) => (value > -1e38 && Number.isFinite(value) ? value : Number.NaN));
      at += 8 * values.length;
    }
  }
}
