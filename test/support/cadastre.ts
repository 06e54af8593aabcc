import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, scratch } from "./run.js";

/** On UTM zone 30's central meridian. */
export const [EAST, NORTH] = [500_000, 4_400_000];

/** A closed ring from x, y pairs in metres from that point. */
export function ring(...xy) {
  const points = Array.from({ length: xy.length / 2 }, (_, i) => [EAST + xy[2 * i], NORTH + xy[2 * i + 1]]);
  return [...points, points[0]];
}

export const rectangle = (x0, y0, x1, y1) => ring(x0, y0, x1, y0, x1, y1, x0, y1);

export const polygon = (properties, ...coordinates) => ({
  type: "Feature",
  properties,
  geometry: { type: "Polygon", coordinates },
});

export function layerOf(features, code = 25830) {
  const path = join(scratch(), "layer.geojson");
  const crs = { type: "name", properties: { name: `urn:ogc:def:crs:EPSG::${code}` } };
  writeFileSync(path, JSON.stringify({ type: "FeatureCollection", crs, features }));
  return path;
}

export const featuresIn = (path) => JSON.parse(readFileSync(path, "utf8")).features;
export const rowsIn = (path) => featuresIn(path).map(({ properties }) => properties);

/** The benchmark's fabric, and the faults that are planted in it. */
export function plantedFabric(side, seed) {
  const path = join(scratch(), "fabric.geojson");
  execFileSync(process.execPath, [join(ROOT, "bench/make-fabric.mjs"), String(side), path, String(seed)]);
  return { path, faults: JSON.parse(readFileSync(`${path}.faults.json`, "utf8")) };
}

export function shuffled(items, random) {
  return items
    .map((item) => [random(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
}

/**
 * Shapes with their corners on a coarse lattice, so that they touch and run along each other in every way. Their edges cross
 * at whole or half metres, where an oracle in floating point is exact too.
 */
export function latticeShapes(count, side, random, properties = () => ({})) {
  const upTo = (most) => Math.floor(random() * most);
  return Array.from({ length: count }, (_, index) => {
    const [x, y, w, h] = [upTo(side), upTo(side), 1 + upTo(4), 1 + upTo(4)];
    const corners = [x, y, x + w, y, x + w, y + h, x, y + h];
    const rings = [
      [ring(...corners)],
      [ring(...[x, y, x + w, y, x + w, y + w, x, y + w].toSpliced(2 * upTo(4), 2))],
      [ring(x, y + 2, x + 2, y, x + 4, y + 2, x + 2, y + 4)],
      [rectangle(x, y, x + 4, y + 4), ring(x + 1, y + 1, x + 1, y + 3, x + 2, y + 2)],
    ][upTo(4)];
    return polygon({ ref: index + 1, ...properties() }, ...rings);
  });
}

/** The features with every vertex moved by a function of its metres from the origin. */
export function moved(features, move) {
  const each = ([x, y]) => move(x - EAST, y - NORTH);
  return features.map(({ properties, geometry }) =>
    polygon(properties, ...geometry.coordinates.map((points) => points.map(each))),
  );
}

/** Turned and rounded to the millimetre, which makes each corner on an edge a T-junction. */
export const turned = (features, scale = 1) =>
  moved(features, (x, y) =>
    [
      EAST + scale * (x * Math.cos(0.3) - y * Math.sin(0.3)),
      NORTH + scale * (x * Math.sin(0.3) + y * Math.cos(0.3)),
    ].map((value) => Number(value.toFixed(3))),
  );
