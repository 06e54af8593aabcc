// Writes a layer that is large in one way: a ring of many vertices, a polygon of many holes, or 20,000 rows of many fields.
// usage: make-large.mjs vertices|holes|fields COUNT OUT.geojson
import { writeFileSync } from "node:fs";

const [shape, size, path] = process.argv.slice(2);
const count = Number(size);
const times = (length, make) => Array.from({ length }, (_, i) => make(i));

function circle(lon, lat, radius, corners) {
  const ring = times(corners, (i) => {
    const angle = (2 * Math.PI * i) / corners;
    return [lon + radius * Math.cos(angle), lat + radius * Math.sin(angle)].map((value) => Number(value.toFixed(9)));
  });
  return [...ring, ring[0]];
}

const polygon = (coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type: "Polygon", coordinates },
});
const side = Math.ceil(Math.sqrt(count));
const hole = (i) => circle(-4.5 + (i % side) / side, 40.5 + Math.floor(i / side) / side, 0.3 / side, 6).reverse();
const row = (n) => Object.fromEntries(times(count, (i) => [`f${i}`, i % 2 ? n + i / 4 : `text ${n}`]));
const features = {
  vertices: () => [polygon([circle(-4, 41, 1, count)])],
  holes: () => [polygon([circle(-4, 41, 1, count), ...times(count, hole)])],
  fields: () => times(20_000, (n) => polygon([circle(-4, 41, 0.001, 6)], row(n))),
}[shape]();
writeFileSync(
  path,
  JSON.stringify({ type: "FeatureCollection", crs: { type: "name", properties: { name: "EPSG:4258" } }, features }),
);
