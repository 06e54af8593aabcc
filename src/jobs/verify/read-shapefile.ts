import { setImmediate as nextTurn } from "node:timers/promises";
import type { Geometry, Position } from "geojson";
import { openShp } from "shapefile";
import type { Members } from "../../core/attributes.js";
import { Role } from "../../core/batch.js";
import { throwIfAborted } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import { windingArea } from "../../geometry/ring-area.js";
import { viewOf } from "../../io/files/buffers.js";
import { openRandomAccess, type RandomAccess, truncated } from "../../io/files/random-access.js";
import type { OpenOptions } from "../../io/format.js";
import { partShift } from "../../io/shapefile/read-shape.js";
import { sidecarFinder } from "../../io/shapefile/sidecars.js";
import { closed, doubles, type Path, sizeOf, type Unnumbered, unreadable } from "./item.js";
import { type ReadAt, tableOf } from "./read-table.js";

const HEADER = 100;
const WINDOW = 2 ** 18;
const POLYLINE = 3;
const POLYGON = 5;
/** How many records share the cost of opening a file. */
const RUN = 32;
const NO_MEMBERS: Members = new Map();

interface Shape {
  /** -1 where the record is too short to have one. */
  type: number;
  bytes: Buffer;
  properties: Members;
}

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
    const rowAt = dbfPath === undefined ? undefined : tableOf((await open(dbfPath)).read, charset);
    let run: Shape[] = [];
    for (let record = 0, at = HEADER; shx ? HEADER + 8 * record + 8 <= shx.size : at + 12 <= shp.size; record++) {
      const entry = shx ? shx.read(HEADER + 8 * record, 8) : shp.read(at, 8);
      if (shx) at = 2 * entry.readUInt32BE(0);
      const size = Math.max(0, Math.min(8 + 2 * entry.readUInt32BE(4), shp.size - at));
      if (size > limits.featureBytes) throw limitError("featureBytes", limits, `A shape takes ${size} bytes`, label);
      if (!shx && size === 8) break;
      const properties = rowAt ? rowAt(record) : new Map();
      if (properties) {
        const bytes = shp.read(at, size - (size % 2));
        const type = size < 12 ? -1 : bytes.readInt32LE(8);
        if (run.length > 0 && (run[0].type !== type || run.length === RUN || size > WINDOW)) {
          yield* await itemsOf(run, degrees);
          run = [];
          await nextTurn();
          throwIfAborted(signal);
        }
        run.push({ type, bytes, properties });
      }
      at += size;
    }
    if (run.length > 0) yield* await itemsOf(run, degrees);
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

function windowed(file: RandomAccess): ReadAt {
  let start = 0;
  let window: Buffer = Buffer.alloc(0);
  return (position, length) => {
    if (position < start || position + length > start + window.length) {
      if (position + length > file.size) throw truncated(file.label, file.size, position + length);
      start = position;
      window = Buffer.allocUnsafe(Math.min(Math.max(length, WINDOW), file.size - position));
      file.readNow(window, 0, window.length, position);
    }
    return window.subarray(position - start, position - start + length);
  };
}

/** Records of one type are given to the package as a file of their own. */
async function itemsOf(run: readonly Shape[], degrees: boolean): Promise<Unnumbered[]> {
  const [{ type }] = run;
  // The package sorts rings by a winding that it gets wrong for slivers, so it is given them as lines.
  const given = type % 10 === POLYGON ? POLYLINE : type;
  const file = Buffer.concat([Buffer.alloc(HEADER), ...run.map(({ bytes }) => bytes)]);
  file.writeInt32LE(given, 32);
  let at = HEADER;
  for (const { bytes } of type > 0 ? run : []) {
    file.writeInt32BE((bytes.length - 8) / 2, at + 4);
    file.writeInt32LE(given, at + 8);
    const parts =
      given % 10 === POLYLINE && bytes.length >= 56 && bytes.readInt32LE(52) === 1 ? bytes.readInt32LE(44) : 0;
    if (parts > 0 && 52 + 4 * parts <= bytes.length) {
      const shift = partShift(viewOf(bytes), 8);
      for (let part = 0; part < parts; part++)
        file.writeInt32LE(part === 0 ? 0 : (bytes.readInt32LE(52 + 4 * part) - shift) | 0, at + 52 + 4 * part);
    }
    at += bytes.length;
  }
  const source = type > 0 ? await openShp(file).catch(() => undefined) : undefined;
  const items: Unnumbered[] = [];
  for (const { bytes, properties } of run) {
    const read = await source?.read().catch(() => undefined);
    const paths = type === 0 ? [] : read?.value && pathsOf(read.value, bytes, type, degrees);
    items.push(paths ? { properties, members: NO_MEMBERS, paths } : unreadable("its shape is damaged"));
  }
  return items;
}

function pathsOf(geometry: Geometry, record: Buffer, type: number, degrees: boolean): Path[] | undefined {
  if (geometry.type === "GeometryCollection") return undefined;
  const isPolygon = type % 10 === POLYGON;
  const { coordinates } = geometry;
  const runs = (
    geometry.type === "Point" ? [[coordinates]] : geometry.type === "MultiLineString" ? coordinates : [coordinates]
  ) as Position[][];

  const role = isPolygon ? Role.Shell : type % 10 === POLYLINE ? Role.Line : Role.Points;
  const paths = runs
    .filter((run) => run.length > 0)
    .map((run): Path => ({ role, polygon: undefined, xy: flattened(run), z: undefined, m: undefined }));
  if (type > 10) addOrdinates(record, type, paths, role === Role.Points ? 0 : runs.length);
  if (isPolygon && paths.length > 1) for (const path of paths) path.role = roleByWinding(closed(path), degrees);
  return paths;
}

function flattened(positions: Position[]): Float64Array {
  const xy = doubles(2 * positions.length);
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
