// The section "cadastre" of run.mjs: topology and overlay beside a plain conversion and GEOS. It needs python3-shapely.
import { existsSync, writeFileSync } from "node:fs";
import { DATA, groundgrid, here, run } from "./measure.mjs";

/** 291,600 parcels, and ten times as many. */
const SIDES = [540, 1708];
const ZONES_ACROSS = 18;
const STEPS_A_SIDE = 100;

function fabric(side) {
  const name = `fabric-${side}.geojson`;
  if (!existsSync(`${DATA}/${name}.faults.json`)) run([process.execPath, here("make-fabric.mjs"), String(side), name]);
  return name;
}

/** 324 zones of 400 vertices and 12 classes, with winding borders, that cover the fabric. */
function zones(side) {
  const size = (side * 80) / (ZONES_ACROSS - 0.5);
  const point = (u, v) =>
    [
      300_000 + size * (u - 0.25 + 0.12 * Math.sin(5 * v + u)),
      4_450_000 + size * (v - 0.25 + 0.12 * Math.sin(4 * u - v)),
    ].map((value) => Number(value.toFixed(3)));
  const steps = Array.from({ length: STEPS_A_SIDE }, (_, step) => step / STEPS_A_SIDE);
  const features = Array.from({ length: ZONES_ACROSS ** 2 }, (_, index) => {
    const [u, v] = [index % ZONES_ACROSS, Math.floor(index / ZONES_ACROSS)];
    const ring = [
      ...steps.map((t) => point(u + t, v)),
      ...steps.map((t) => point(u + 1, v + t)),
      ...steps.map((t) => point(u + 1 - t, v + 1)),
      ...steps.map((t) => point(u, v + 1 - t)),
      point(u, v),
    ];
    const properties = { class: `C${(u + 5 * v) % 12}` };
    return { type: "Feature", properties, geometry: { type: "Polygon", coordinates: [ring] } };
  });
  const crs = { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::25830" } };
  const name = `zones-${side}.geojson`;
  writeFileSync(`${DATA}/${name}`, JSON.stringify({ type: "FeatureCollection", crs, features }));
  return name;
}

const plain = (side) => groundgrid("convert", fabric(side), "out/out.geojson", "--areas", "--quiet");
const overlay = (side) =>
  groundgrid("overlay", fabric(side), zones(side), "out/out.geojson", "--by", "class", "--quiet");
// It exits 1 for its findings. Its output is there only if it did not fail.
const topology = (side) => [
  "sh",
  "-c",
  '"$@" || test -s out/out.geojson',
  "sh",
  ...groundgrid("topology", fabric(side), "out/out.geojson", "--id", "ref", "--quiet"),
];
const geos = (...args) => ["/usr/bin/python3", here("cadastre-geos.py"), ...args, "out/out.geojson"];

export function cadastre(compare) {
  const [side] = SIDES;
  compare(`A cadastre of ${(side ** 2).toLocaleString("en")} parcels, GeoJSON`, [
    ["convert --areas", plain(side)],
    ["topology", topology(side)],
    ["topology by GEOS, through shapely", geos("topology", fabric(side))],
    [`overlay, ${ZONES_ACROSS ** 2} zones`, overlay(side)],
    ["overlay by GEOS, through shapely", geos("overlay", fabric(side), zones(side))],
  ]);
  for (const [name, job] of Object.entries({ topology, overlay })) {
    const rows = SIDES.map((each) => [`${(each ** 2).toLocaleString("en")} parcels`, job(each)]);
    compare(`Ten times the cadastre, ${name}`, rows, { runs: 3 });
  }
}
