import { NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { wrapDegrees } from "../../core/units.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { scaleOf } from "../../design/distortion.js";
import { groundToEllipsoid } from "../../design/samples.js";
import { geodeticOf } from "../../stages/geodetic.js";
import { type Bins, binsOf, cellKey, mergeBins } from "./bins.js";

/** What a report needs to know of a layer's features. It is plain JSON, and under a megabyte however many they are. */
export interface Digest {
  /** The version of this format. */
  version: 1;
  /** What its distortions are of: a grid's areas or lengths, against the ground or the ellipsoid. Null with no grid. */
  distortion: { of: "area" | "length"; against: "ground" | "ellipsoid" } | null;
  /** The least and greatest distortion, in ppm. */
  range: [min: number, max: number] | null;
  /** Features by where their middle lies, with the sum of their distortions. */
  cells: Bins;
  /** Features by distortion. */
  histogram: Bins;
  /** The features themselves, thinned for drawing. Null once they are too many. */
  shapes: Shape[] | null;
  /** Worst first. */
  worst: Discrepancy[];
}

export interface Shape {
  kind: "area" | "line" | "points";
  /** Pairs of longitude and latitude. */
  paths: number[][];
  ppm: number | null;
  /** Outside the audit's tolerance. */
  flagged: boolean;
}

export interface Discrepancy {
  file: string;
  /** Its position in that file, counted from 1. */
  feature: number;
  /** A few of its own attributes, to know it by. */
  attributes: [name: string, text: string][];
  lon: number;
  lat: number;
  ppm: number | null;
  /** Its added fields. */
  values: Partial<Record<string, number>>;
}

/** The side of a cell at level 0 (under a metre), the width of a bin at level 0, and the unit of the sums. */
export const CELL_DEGREES = 2 ** -17;
export const BIN_PPM = 0.01;
export const SUM_PPM = 0.001;
export const CELLS = { ratio: 4, most: 12_000 };
export const HISTOGRAM = { ratio: 10, most: 2500 };

const MOST_SHAPES = 3000;
const MOST_VERTICES = 30_000;
const MOST_WORST = 15;
const MOST_ATTRIBUTES = 4;
const MOST_CHARACTERS = 60;
const NAMES_A_FEATURE = /(^|[_ ])(id|no|nr|num|ref|key|code|lot|pin|apn|name)($|[_ ])|id$|parcel|refcat|label/i;

/** The digest of no features, which merges with any other. */
export function emptyDigest(): Digest {
  const none = (): Bins => ({ level: 0, rows: [] });
  return { version: 1, distortion: null, range: null, cells: none(), histogram: none(), shapes: [], worst: [] };
}

/** Digests a batch that every stage has finished with. `layer` is the last stage's. */
export function digestBatch(batch: Batch, layer: Layer): Digest {
  const system = coordinateSystem(layer.crs);
  const geodetic = geodeticOf(batch, system);
  const added = new Map((layer.added ?? []).map(({ name }) => [name, batch.columns.get(name)]));
  const distortion: Digest["distortion"] = system.projection && {
    of: added.has("area_ppm") ? "area" : "length",
    against: added.has("area_gnd") || added.has("len_gnd") ? "ground" : "ellipsoid",
  };
  const measure = distortion && measurer(distortion, added, system);
  const read = (name: string, feature: number): number => added.get(name)?.[feature] ?? Number.NaN;

  const found: Found[] = [];
  for (let feature = 0; feature < batch.count; feature++) {
    if (batch.isRejected(feature) || batch.vertexOf(feature) === batch.vertexOf(feature + 1)) continue;
    const { lon, lat, size } = boundsOf(geodetic, batch.vertexOf(feature), batch.vertexOf(feature + 1));
    const ppm = measure ? measure(feature, lon, lat) : Number.NaN;
    const [ok, difference] = [read("area_ok", feature), read("area_diff", feature)];
    found.push({ feature, lon, lat, size, ppm: Number.isFinite(ppm) ? ppm : null, ok, difference });
  }

  const ppms = found.flatMap(({ ppm }) => ppm ?? []);
  const few = batch.offset + batch.count <= MOST_SHAPES;
  return {
    version: 1,
    distortion,
    range: ppms.length > 0 ? [ppms.reduce((a, b) => Math.min(a, b)), ppms.reduce((a, b) => Math.max(a, b))] : null,
    cells: binsOf(
      found.map(({ lon, lat }) => cellKey((lon + 180) / CELL_DEGREES, (lat + 90) / CELL_DEGREES)),
      found.map(({ ppm }) => (ppm === null ? Number.NaN : Math.round(ppm / SUM_PPM))),
      CELLS,
    ),
    histogram: binsOf(
      ppms.map((ppm) => Math.floor(ppm / BIN_PPM)),
      ppms.map((ppm) => Math.round(ppm / SUM_PPM)),
      HISTOGRAM,
    ),
    shapes: few ? drawable(found.flatMap((each) => shapesOf(each, batch, geodetic))) : null,
    worst: found
      .filter(({ ppm, difference }) => ppm !== null || !Number.isNaN(difference))
      .sort(bySeverity)
      .slice(0, MOST_WORST)
      .map((each) => discrepancyOf(each, batch, layer, added)),
  };
}

/** The digest of the features of both, those of `first` first. It does not depend on where batches began and ended. */
export function mergeDigests(first: Digest, second: Digest): Digest {
  const [a, b] = [first.range ?? second.range, second.range ?? first.range];
  const severity = ({ values, ppm }: Discrepancy): Severity => ({
    ok: values.area_ok ?? Number.NaN,
    difference: values.area_diff ?? Number.NaN,
    ppm,
  });
  return {
    version: 1,
    distortion: first.distortion ?? second.distortion,
    range: a && b && [Math.min(a[0], b[0]), Math.max(a[1], b[1])],
    cells: mergeBins(first.cells, second.cells, CELLS),
    histogram: mergeBins(first.histogram, second.histogram, HISTOGRAM),
    shapes: first.shapes && second.shapes && drawable([...first.shapes, ...second.shapes]),
    worst: [...first.worst, ...second.worst].sort((x, y) => bySeverity(severity(x), severity(y))).slice(0, MOST_WORST),
  };
}

type Columns = ReadonlyMap<string, Float64Array | undefined>;

interface Severity {
  ok: number;
  difference: number;
  ppm: number | null;
}

interface Found extends Severity {
  feature: number;
  lon: number;
  lat: number;
  /** The longer side of its bounds, in degrees. */
  size: number;
}

/** Failures of the audit come first, then by the difference from the register, and then by distortion. */
function bySeverity(a: Severity, b: Severity): number {
  const size = (value: number | null): number => (value === null || Number.isNaN(value) ? -1 : Math.abs(value));
  return (
    Number(b.ok === 0) - Number(a.ok === 0) || size(b.difference) - size(a.difference) || size(b.ppm) - size(a.ppm)
  );
}

/** A feature's distortion in ppm: its own where the run measured one, and otherwise the grid's at its middle. */
function measurer(
  { of, against }: NonNullable<Digest["distortion"]>,
  added: Columns,
  { crs, ellipsoid }: CoordinateSystem,
): (feature: number, lon: number, lat: number) => number {
  const scale = crs.projection && scaleOf({ ...crs, ellipsoid, projection: crs.projection });
  const [areaPpm, grid, height] = ["area_ppm", "len_grid", "h_mean"].map((name) => added.get(name));
  const truth = added.get(against === "ground" ? "len_gnd" : "len_ell");
  return (feature, lon, lat) => {
    if (areaPpm && !Number.isNaN(areaPpm[feature])) return areaPpm[feature];
    let factor = grid && truth ? grid[feature] / truth[feature] : Number.NaN;
    if (Number.isNaN(factor) && scale) {
      const above = against === "ground" ? (height?.[feature] ?? Number.NaN) : 0;
      factor = scale(lon, lat) * groundToEllipsoid(ellipsoid, lat, above);
    }
    return ((of === "area" ? factor * factor : factor) - 1) * 1e6;
  };
}

function boundsOf(geodetic: Float64Array, from: number, to: number): { lon: number; lat: number; size: number } {
  const start = geodetic[2 * from];
  let [west, east, south, north] = [0, 0, 90, -90];
  for (let at = 2 * from; at < 2 * to; at += 2) {
    const x = wrapDegrees(geodetic[at] - start);
    const y = geodetic[at + 1];
    if (x < west) west = x;
    if (x > east) east = x;
    if (y < south) south = y;
    if (y > north) north = y;
  }
  const size = Math.max(east - west, north - south);
  return { lon: wrapDegrees(start + (west + east) / 2), lat: (south + north) / 2, size };
}

/** One shape for each kind of geometry in a feature, without the vertices that a map could not show. */
function shapesOf({ feature, size, ppm, ok }: Found, batch: Batch, geodetic: Float64Array): Shape[] {
  const least = size / 300;
  const shapes: Shape[] = [];
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    const role = batch.roles[path];
    const kind = role === Role.Points ? "points" : role === Role.Line ? "line" : "area";
    const kept: number[] = [];
    const end = 2 * batch.firstVertex[path + 1];
    for (let at = 2 * batch.firstVertex[path], last = -1; at < end; at += 2) {
      const near =
        last >= 0 && Math.hypot(geodetic[at] - geodetic[last], geodetic[at + 1] - geodetic[last + 1]) < least;
      if (at === end - 2 && kind !== "points" ? kind === "area" : near) continue;
      kept.push(Math.round(geodetic[at] * 1e7) / 1e7 + 0, Math.round(geodetic[at + 1] * 1e7) / 1e7 + 0);
      last = at;
    }
    if (kept.length === 0 || (role === Role.Hole && kept.length < 6)) continue;
    const shape = shapes.find((each) => each.kind === kind);
    if (shape) shape.paths.push(kept);
    else shapes.push({ kind, paths: [kept], ppm, flagged: ok === 0 });
  }
  return shapes;
}

function drawable(shapes: Shape[]): Shape[] | null {
  const numbers = shapes.reduce((sum, { paths }) => paths.reduce((inner, path) => inner + path.length, sum), 0);
  return shapes.length <= MOST_SHAPES && numbers <= 2 * MOST_VERTICES ? shapes : null;
}

function discrepancyOf({ feature, lon, lat, ppm }: Found, batch: Batch, layer: Layer, added: Columns): Discrepancy {
  const id = batch.attributes.members(feature)?.get("id");
  const own = [...(batch.attributes.properties(feature) ?? [])].filter(([name]) => !added.has(name));
  const likely = own.filter(([name]) => NAMES_A_FEATURE.test(name));
  const attributes = [["id", id ?? null] as [string, Value], ...likely, ...own.filter((each) => !likely.includes(each))]
    .map(([name, value]): [string, string] => [shortened(name), shortened(textOf(value))])
    .filter(([, text]) => text !== "")
    .slice(0, MOST_ATTRIBUTES);
  const values = [...added].map(([name, column]) => [name, column?.[feature]] as const);
  return {
    file: layer.file ?? "",
    feature: batch.offset + feature + 1,
    attributes,
    lon,
    lat,
    ppm,
    values: Object.fromEntries(values.filter(([, value]) => Number.isFinite(value))),
  };
}

function textOf(value: Value): string {
  if (value instanceof NumberText) return value.text.replace(/\.0+$/, "");
  return typeof value === "string" ? value.trim() : "";
}

function shortened(text: string): string {
  const characters = Array.from(text.slice(0, 2 * MOST_CHARACTERS + 2));
  return characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS).join("")}…` : text;
}
