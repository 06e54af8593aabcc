import geographiclib from "geographiclib-geodesic";
import { Batch, Kind, Role } from "../../src/core/batch.js";
import { Warnings } from "../../src/core/warnings.js";
import { parseCrs } from "../../src/crs/read/parse.js";

const { WGS84 } = geographiclib.Geodesic;

export const polygon = (...rings) => ({ type: "Polygon", coordinates: rings });
export const multiPolygon = (...polygons) => ({ type: "MultiPolygon", coordinates: polygons });
export const line = (...positions) => ({ type: "LineString", coordinates: positions });
export const closed = (ring) => [...ring, ring[0]];
export const box = (west, south, east, north) =>
  closed([
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ]);

/** A ring from x, y, x, y, … */
export function ring(...numbers) {
  return closed(Array.from({ length: numbers.length / 2 }, (_, at) => numbers.slice(2 * at, 2 * at + 2)));
}

/** The place so many metres along an azimuth, on WGS 84. */
export function travel([lon, lat], azimuth, metres) {
  const { lon2, lat2 } = WGS84.Direct(lat, lon, azimuth, metres);
  return [lon2, lat2];
}

/** An uneven ring round a centre, of corners that each lie up to `metres` from it. */
export function ringRound(centre, metres, corners, random) {
  const corner = (_, k) => travel(centre, (360 * (k + 0.6 * random())) / corners, metres * (0.6 + 0.4 * random()));
  return closed(Array.from({ length: corners }, corner));
}

/** GeographicLib's area and perimeter of a ring, on WGS 84. */
export function geodesicRing(positions) {
  const shape = WGS84.Polygon(false);
  for (const [lon, lat] of positions) shape.AddPoint(lat, lon);
  const { area, perimeter } = shape.Compute(false, true);
  return { area: Math.abs(area), perimeter };
}

/** A batch of geometries as they are given, with no ring mended. Each may carry `properties`. */
export function batchOf(geometries) {
  const batch = new Batch();
  const addPath = (positions, role) => {
    for (const [x, y, z] of positions) batch.addVertex(x, y, z);
    batch.endPath(role);
  };
  for (const geometry of geometries) {
    const { type = "Null", coordinates } = geometry ?? {};
    if (type === "Point") addPath([coordinates], Role.Points);
    if (type === "LineString") addPath(coordinates, Role.Line);
    for (const rings of { Polygon: [coordinates], MultiPolygon: coordinates }[type] ?? []) {
      for (const [at, positions] of rings.entries()) addPath(positions, at === 0 ? Role.Shell : Role.Hole);
    }
    batch.endFeature(Kind[type]);
  }
  batch.attributes = { ...batch.attributes, get: (feature, name) => geometries[feature].properties?.[name] };
  return batch;
}

/** Runs a stage on some geometries. Each row has the added fields, or else the `error` that rejected its feature. */
export async function runStage(makeStage, options, geometries, crs = "EPSG:4326", more = {}) {
  const warnings = new Warnings();
  const stage = await makeStage(options, { crs: parseCrs(crs), ...more }, warnings.add);
  const batch = batchOf(geometries);
  try {
    await stage.run(batch);
  } finally {
    await stage.close?.();
  }
  const fields = stage.layer.added ?? [];
  const rows = geometries.map((_, feature) =>
    batch.isRejected(feature)
      ? { error: batch.rejected.get(feature) }
      : Object.fromEntries(fields.map(({ name }) => [name, batch.columns.get(name)[feature]])),
  );
  return {
    rows,
    row: rows[0],
    fields,
    warnings: [...warnings.list(), ...batch.warnings.list()].map(({ code }) => code),
  };
}
