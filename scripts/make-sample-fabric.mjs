#!/usr/bin/env node
// Writes samples/fabric: invented parcels with a few faults among things that are none, and soil classes in another CRS.
// usage: npm run build && node scripts/make-sample-fabric.mjs
import { mkdirSync, writeFileSync } from "node:fs";
import { transformPoint } from "../dist/index.js";

const FOLDER = new URL("../samples/fabric/", import.meta.url);
const [ACROSS, UP, WIDTH, HEIGHT] = [8, 6, 60, 45];

/** A point of the grid, to the centimetre, from metres on the plan. The plan is bent, so that no line is straight. */
const bent = (x, y) => [371_000 + x + 9 * Math.sin(y / 70 + x / 200), 4_505_000 + y + 7 * Math.sin(x / 55)];
const rounded = (point) => point.map((value) => Number(value.toFixed(2)));
const corner = (column, row) => rounded(bent(column * WIDTH, row * HEIGHT));
const along = (a, b, share, east = 0) => rounded([a[0] + share * (b[0] - a[0]) + east, a[1] + share * (b[1] - a[1])]);
const closed = (ring) => [...ring, ring[0]];

const parcels = [];
for (let row = 0; row < UP; row++) {
  for (let column = 0; column < ACROSS; column++) {
    const [a, b, c, d] = [
      corner(column, row),
      corner(column + 1, row),
      corner(column + 1, row + 1),
      corner(column, row + 1),
    ];
    const add = (...rings) => parcels.push({ sheet: column < ACROSS / 2 ? "west" : "east", rings });
    const cell = `${column} ${row}`;
    if (row === 3 && column > 0 && column < ACROSS - 1)
      add([along(a, d, 0.15), along(b, c, 0.15), c, d]); // A street.
    else if ((column + 3 * row) % 7 === 2) {
      // Divided, so that two corners lie on the neighbours' edges only to the centimetre.
      add([a, along(a, b, 0.4), along(d, c, 0.4), d]);
      add([along(a, b, 0.4), b, c, along(d, c, 0.4)]);
    } else if (cell === "5 1") {
      const enclave = [along(a, c, 0.3), along(b, d, 0.3), along(a, c, 0.7), along(b, d, 0.7)];
      add([a, b, c, d], enclave.toReversed());
      add(enclave);
    } else if (cell === "1 1") add([a, b, along(b, c, 0.5, 1.8), c, d]);
    else if (cell === "5 4") add([a, b, along(b, c, 0.3, 0.25), c, d]);
    else if (cell === "3 4") add([a, b, along(b, c, 0.6, -0.9), c, d]);
    else add([a, b, c, d]);
    if (cell === "7 0") add([a, b, c, d]);
  }
}

const contour = (x) => Array.from({ length: 17 }, (_, i) => bent(x + 45 * Math.sin(i / 2.5 + x), 20 * i - 25));
const inDegrees = (ring) =>
  ring.map(([x, y]) => {
    const point = transformPoint([x, y], { from: "EPSG:25830", to: "EPSG:4258" });
    return [point.x, point.y].map((value) => Number(value.toFixed(9)));
  });
const contours = [-70, 110, 250, 340, 450].map(contour);
const soils = ["arable", "pasture", "arable", "scrub"].map((soil, i) => ({
  soil,
  rings: [inDegrees([...contours[i + 1], ...contours[i].toReversed()])],
}));

function write(name, code, items) {
  const features = items.map(({ rings, ...properties }) =>
    JSON.stringify({ type: "Feature", properties, geometry: { type: "Polygon", coordinates: rings.map(closed) } }),
  );
  const crs = JSON.stringify({ type: "name", properties: { name: `urn:ogc:def:crs:EPSG::${code}` } });
  writeFileSync(
    new URL(name, FOLDER),
    `{"type":"FeatureCollection","crs":${crs},"features":[\n${features.join(",\n")}\n]}\n`,
  );
}

mkdirSync(FOLDER, { recursive: true });
write(
  "parcels.geojson",
  25830,
  parcels.map((parcel, i) => ({ ref: `P${String(i + 1).padStart(2, "0")}`, ...parcel })),
);
write("soils.geojson", 4258, soils);
