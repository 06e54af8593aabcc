import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CHUNK_POINTS, STRIDE } from "../../src/design/samples.js";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { scratch, seeded } from "./run.js";

/** Points `[lon, lat, h]` about a centre. `place(u, v)` takes two seeded numbers from -1 to 1, and gives km, km and m. */
export function land(count, place, [lon, lat] = [10, 45]) {
  const random = seeded(5);
  return Array.from({ length: count }, () => {
    const [east, north, height] = place(2 * random() - 1, 2 * random() - 1);
    const own = lat + north / 111.2;
    return [lon + east / 111.2 / Math.cos((own * Math.PI) / 180), own, height];
  });
}

/** 60 by 40 km of hills, rising 6 m/km to the east and falling 4 m/km to the north. */
export const tilted = (u, v) => [30 * u, 20 * v, 900 + 180 * u - 80 * v + 40 * Math.sin(7 * u + 1) * Math.cos(5 * v)];
/** Level, 280 km long and 10 km wide, to the north-east. */
export const strip = (u, v) => [100 * u + 3.5 * v, 100 * u - 3.5 * v, 500];
/** Level, 6 km wide, and a third of a circle of 150 km radius that opens to the south-west. */
export const arc = (u, v) => {
  const [radius, angle] = [150 + 3 * v, Math.PI / 4 + (u * Math.PI) / 3];
  return [radius * Math.sin(angle) - 90, radius * Math.cos(angle) - 90, 500];
};

/** Points `[lon, lat, h, weight?]` as the fit takes them. */
export function samplesOf(points) {
  const all = Float64Array.from(points.flatMap(([lon, lat, h, weight = 1]) => [lon, lat, h, weight]));
  const bound = (axis, pick) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis]);
  return {
    count: points.length,
    ellipsoid: GRS80,
    extent: [bound(0, Math.min), bound(1, Math.min), bound(0, Math.max), bound(1, Math.max)],
    async *chunks() {
      for (let at = 0; at < all.length; at += STRIDE * CHUNK_POINTS) yield all.subarray(at, at + STRIDE * CHUNK_POINTS);
    },
  };
}

/** A GeoJSON file of `[type, coordinates, properties?]`, which goes when the test ends. */
export function layerFile(features, name = "layer.geojson") {
  const path = join(scratch(), name);
  const list = features.map(([type, coordinates, properties = {}]) => ({
    type: "Feature",
    properties,
    geometry: type && { type, coordinates },
  }));
  writeFileSync(path, JSON.stringify({ type: "FeatureCollection", features: list }));
  return path;
}

export const spotFile = (points) => layerFile(points.map((point) => ["Point", point]));

/** A closed ring round a box. */
export const box = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];

/** Vonderohe (2020), eqs. 5 and 7, on GRS 80. */
export function heightFactor(lat, height) {
  const e2 = 0.0066943800229;
  const radius = (6378137 * Math.sqrt(1 - e2)) / (1 - e2 * Math.sin((lat * Math.PI) / 180) ** 2);
  return radius / (radius + height);
}
