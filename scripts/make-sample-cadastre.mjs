#!/usr/bin/env node
// Writes samples/parcels.geojson and samples/parcels.shp: an invented rural cadastre on the high plateau of Ávila, in
// ETRS89 longitude and latitude. The same seed gives the same parcels.
// usage: npm run build && node scripts/make-sample-cadastre.mjs
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import geographiclib from "geographiclib-geodesic";

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const GRS80 = new geographiclib.Geodesic.Geodesic(6378137, 1 / 298.257222101);
const ORIGIN = { lon: -4.52, lat: 40.69 };
const [ACROSS, UP] = [5, 4];
const BLOCK = { width: 420, height: 330 };
const PLACES = [
  "La Cañada",
  "Peña del Águila",
  "El Berrocal",
  "Fuente Fría",
  "Los Cigüeñales",
  "Prado de la Ermita",
  "El Páramo",
  "Las Viñas Altas",
  "Cerro Castañar",
  "La Dehesa Boyal",
];
const USES = ["labor de secano", "labor de secano", "pastos", "pastos", "regadío", "viña", "monte bajo"];

let state = 1131;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}
const between = (low, high) => low + (high - low) * random();
const pick = (list) => list[Math.floor(random() * list.length)];
const mix = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];

// The land is laid out in metres east and north of the origin, as blocks between winding tracks.
const corners = Array.from({ length: ACROSS + 1 }, (_, i) =>
  Array.from({ length: UP + 1 }, (_, j) => [
    i * BLOCK.width + j * 45 + between(-70, 70),
    j * BLOCK.height - i * 30 + between(-55, 55),
  ]),
);

/** Each side's vertices by their share of the way along it. Neighbours use the same ones, so they meet exactly. */
const sides = new Map();
function side(from, to) {
  const key = `${from} ${to}`;
  if (!sides.has(key)) sides.set(key, { from, to, bow: between(-22, 22), sway: between(-9, 9), shares: [0, 0.5, 1] });
  return sides.get(key);
}
function along({ from, to, bow, sway }, share) {
  if (share === 0 || share === 1) return share === 0 ? from : to;
  const [x, y] = mix(from, to, share);
  const aside = bow * Math.sin(Math.PI * share) + sway * Math.sin(2 * Math.PI * share);
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  return [x - (aside * (to[1] - from[1])) / length, y + (aside * (to[0] - from[0])) / length];
}
function stretch(line, from, to) {
  const shares = [...new Set(line.shares)].filter((share) => share >= from && share <= to).sort((a, b) => a - b);
  return shares.map((share) => along(line, share));
}

/** Cuts a block into strips that run from one of its sides to the opposite one. */
function strips(i, j) {
  const [sw, se, nw, ne] = [corners[i][j], corners[i + 1][j], corners[i][j + 1], corners[i + 1][j + 1]];
  const [south, north, west, east] = [side(sw, se), side(nw, ne), side(sw, nw), side(se, ne)];
  const [near, far, first, last] = random() < 0.5 ? [south, north, west, east] : [west, east, south, north];
  const count = pick([1, 3, 4, 5, 6, 7, 8, 9]);
  const cuts = Array.from({ length: count + 1 }, (_, k) => {
    if (k === 0 || k === count) return { near: k / count, far: k / count, border: k === 0 ? first : last };
    const share = (k + between(-0.3, 0.3)) / count;
    const cut = { near: share, far: share + between(-0.02, 0.02) };
    near.shares.push(cut.near);
    far.shares.push(cut.far);
    const [from, to] = [along(near, cut.near), along(far, cut.far)];
    return { ...cut, border: { from, to, bow: between(-3, 3), sway: between(-2, 2), shares: [0, 0.33, 0.66, 1] } };
  });
  const place = pick(PLACES);
  // A ring can be traced only once every block has cut its sides.
  return cuts.slice(1).map((to, k) => ({
    place,
    block: 1 + i * UP + j,
    isWholeBlock: count === 1,
    trace: () => [
      ...stretch(near, cuts[k].near, to.near),
      ...stretch(to.border, 0, 1).slice(1),
      ...stretch(far, cuts[k].far, to.far).reverse().slice(1),
      ...stretch(cuts[k].border, 0, 1).reverse().slice(1),
    ],
  }));
}

const centreOf = (ring) => [0, 1].map((axis) => ring.reduce((sum, point) => sum + point[axis], 0) / ring.length);

function enclave([x, y]) {
  const ring = Array.from({ length: 7 }, (_, k) => {
    const reach = between(35, 55);
    return [x + reach * Math.cos((2 * Math.PI * k) / 7), y + reach * Math.sin((2 * Math.PI * k) / 7)];
  });
  return [...ring, ring[0]];
}

/** Ellipsoidal, in metres: a rise towards the sierra, with a knoll. */
const terrain = ([x, y]) => 1235 + 0.034 * x - 0.021 * y + 28 * Math.exp(-((x - 700) ** 2 + (y - 800) ** 2) / 450 ** 2);

function toDegrees([x, y]) {
  const { lon2, lat2 } = GRS80.Direct(ORIGIN.lat, ORIGIN.lon, (Math.atan2(x, y) * 180) / Math.PI, Math.hypot(x, y));
  return [Number(lon2.toFixed(9)), Number(lat2.toFixed(9))];
}

function signedArea(ring) {
  const polygon = GRS80.Polygon(false);
  for (const [lon, lat] of ring) polygon.AddPoint(lat, lon);
  return polygon.Compute(false, true).area;
}

const parcels = [];
const traced = corners.slice(1).flatMap((column, i) => column.slice(1).flatMap((_, j) => strips(i, j)));
for (const { place, block, isWholeBlock, trace } of traced) {
  const shell = trace();
  const hole = isWholeBlock ? [enclave(centreOf(shell))] : [];
  parcels.push({ place, block, use: isWholeBlock ? "pastos" : pick(USES), rings: [shell, ...hole] });
  if (isWholeBlock) parcels.push({ place, block, use: "construcción agraria", rings: hole });
}

/** The register's own mistakes, by parcel. The rest are right but for the survey's noise. */
const MISTAKES = new Map([
  [7, (area) => area * 1.062], // an old paced survey
  [23, (area) => area + 900], // a slip of the pen
  [41, (area) => area * 0.955], // a strip ploughed in from the neighbour
  [42, (area) => area * 1.04],
  [66, (area) => area * 1.55], // a split that never reached the register
  [80, () => null], // not registered yet
]);

const features = parcels.map(({ place, block, use, rings }, index) => {
  const coordinates = rings.map((ring, k) => {
    const degrees = ring.map(toDegrees);
    return signedArea(degrees) > 0 === (k === 0) ? degrees : degrees.reverse();
  });
  const height = Number(terrain(centreOf(rings[0])).toFixed(1));
  const ground = coordinates.reduce((sum, ring) => sum + signedArea(ring), 0) * (1 + height / 6375000) ** 2;
  const surveyed = ground + between(-0.06, 0.06) * Math.sqrt(ground);
  const registered = MISTAKES.has(index + 1) ? MISTAKES.get(index + 1)(surveyed) : surveyed;
  const ref = `${String(block).padStart(3, "0")}-${String(index + 1).padStart(5, "0")}`;
  const properties = { ref, place, use, height, reg_area: registered && Math.round(registered) };
  return { type: "Feature", properties, geometry: { type: "Polygon", coordinates } };
});

const crs = { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::4258" } };
const lines = features.map((feature) => JSON.stringify(feature)).join(",\n");
const geojson = inRepository("samples/parcels.geojson");
writeFileSync(geojson, `{"type":"FeatureCollection","crs":${JSON.stringify(crs)},"features":[\n${lines}\n]}\n`);
const convert = [
  inRepository("dist/cli/main.js"),
  "convert",
  geojson,
  inRepository("samples/parcels.shp"),
  "--overwrite",
];
execFileSync(process.execPath, convert, { stdio: "inherit" });
