#!/usr/bin/env node
// Writes samples/county: an invented mountain county in the Rockies, in NAD83 longitude and latitude. A broad valley
// curves down through it from the north-west, between two ranges. The same seed gives the same files.
// usage: node scripts/make-sample-county.mjs
import { mkdirSync, writeFileSync } from "node:fs";
import { writeArrayBuffer } from "geotiff";

const FOLDER = new URL("../samples/county/", import.meta.url);
const SEED = 2020;
const CENTRE = { lon: -106.1, lat: 38.6 };
/** Kilometres in a degree there. The land is laid out in kilometres east and north of the centre. */
const KM = { lon: 87.1, lat: 111 };
const DEM = { west: -106.65, north: 39.05, step: 1 / 240, columns: 264, rows: 216 };

/** A repeatable number in [0, 1) for a pair of whole numbers. */
function hash(i, j) {
  let bits = Math.imul(i, 0x27d4eb2d) ^ Math.imul(j + SEED, 0x165667b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
}

const ease = (share) => (share <= 0 ? 0 : share >= 1 ? 1 : share * share * (3 - 2 * share));

/** Smooth noise from -1 to 1, with features about one unit across. */
function noise(x, y) {
  const [i, j] = [Math.floor(x), Math.floor(y)];
  const row = (at) => hash(i, at) + ease(x - i) * (hash(i + 1, at) - hash(i, at));
  return 2 * (row(j) + ease(y - j) * (row(j + 1) - row(j))) - 1;
}

/** A place by its distance down the valley and its distance to the left of the river. */
function inValley(down, left) {
  const bent = left + down ** 2 / 220 - 2;
  return [0.77 * down + 0.64 * bent, -0.64 * down + 0.77 * bent];
}

/** Metres above the geoid. */
function elevation(x, y) {
  const down = 0.77 * x - 0.64 * y;
  const left = 0.64 * x + 0.77 * y - down ** 2 / 220 + 2;
  const aside = Math.abs(left + 3 * noise(down / 7, left / 9 + 40));
  let ridges = 0;
  for (let size = 9, share = 0.55; size > 0.9; size /= 2.1, share /= 2)
    ridges += share * (1 - Math.abs(noise((x + 0.4 * y) / size + size, (y - 0.4 * x) / size))) ** 2;
  const range = ease((aside - 5) / 16) * (left > 0 ? 0.65 : 1);
  return 2350 - 5.5 * down + 4 * aside + 25 * ridges + range * (180 + 850 * ridges);
}

const degrees = ([x, y]) => [CENTRE.lon + x / KM.lon, CENTRE.lat + y / KM.lat].map((each) => Number(each.toFixed(6)));

/** A closed outline, with `place(cos, sin, wobble)` giving each of its points. */
function ring(points, lane, place) {
  const outline = Array.from({ length: points }, (_, index) => {
    const [cos, sin] = [Math.cos, Math.sin].map((part) => part((2 * Math.PI * index) / points));
    const wobble = 1 + 0.09 * noise(2 * cos + lane, 2 * sin) + 0.035 * noise(7 * cos + lane, 7 * sin);
    return degrees(place(cos, sin, wobble));
  });
  return { type: "Polygon", coordinates: [[...outline, outline[0]]] };
}

function writeLayer(name, features) {
  const lines = features.map(([properties, geometry]) => JSON.stringify({ type: "Feature", properties, geometry }));
  const crs = JSON.stringify({ type: "name", properties: { name: "urn:ogc:def:crs:EPSG::4269" } });
  writeFileSync(
    new URL(name, FOLDER),
    `{"type":"FeatureCollection","crs":${crs},"features":[\n${lines.join(",\n")}\n]}\n`,
  );
}

mkdirSync(FOLDER, { recursive: true });

const squarish = (part) => Math.sign(part) * Math.abs(part) ** 0.75;
const boundary = ring(160, 0, (cos, sin, wobble) => inValley(42 * squarish(cos) * wobble, 17 * squarish(sin) * wobble));
writeLayer("boundary.geojson", [[{ name: "Larkspur County" }, boundary]]);

const TOWNS = [
  ["Upper Larkspur", -27, 1, 3, 10],
  ["Tinder Falls", 2, -1, 4.5, 20],
  ["Marmot Crossing", 28, 1.5, 3, 10],
];
writeLayer(
  "towns.geojson",
  TOWNS.map(([name, down, left, radius, weight], index) => [
    { name, weight },
    ring(24, 10 * index + 10, (cos, sin, wobble) =>
      inValley(down + radius * cos * wobble, left + 0.7 * radius * sin * wobble),
    ),
  ]),
);

const highway = Array.from({ length: 77 }, (_, km) => degrees(inValley(km - 38, 1.2 * noise(km / 6, 70))));
writeLayer("highway.geojson", [[{ name: "Valley highway" }, { type: "LineString", coordinates: highway }]]);

const heights = Uint16Array.from({ length: DEM.columns * DEM.rows }, (_, cell) => {
  const lon = DEM.west + ((cell % DEM.columns) + 0.5) * DEM.step;
  const lat = DEM.north - (Math.floor(cell / DEM.columns) + 0.5) * DEM.step;
  return Math.round(elevation((lon - CENTRE.lon) * KM.lon, (lat - CENTRE.lat) * KM.lat));
});
const tiff = writeArrayBuffer(heights, {
  width: DEM.columns,
  height: DEM.rows,
  ModelPixelScale: [DEM.step, DEM.step, 0],
  ModelTiepoint: [0, 0, 0, DEM.west, DEM.north, 0],
  GTModelTypeGeoKey: 2,
  GTRasterTypeGeoKey: 1,
  GeographicTypeGeoKey: 4269,
});
writeFileSync(new URL("dem.tif", FOLDER), new Uint8Array(tiff));
