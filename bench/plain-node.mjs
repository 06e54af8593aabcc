// The usual Node recipe: stream-json or shapefile, then turf's area, proj4 and JSON.stringify.
// usage: plain-node.mjs IN OUT.geojson      (from ETRS89 to its UTM zone 30)
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { area } from "@turf/turf";
import proj4 from "proj4";
import { open } from "shapefile";
import { chain } from "stream-chain";
import { pick } from "stream-json/filters/pick.js";
import { parser } from "stream-json/parser.js";
import { streamArray } from "stream-json/streamers/stream-array.js";

const [input, output] = process.argv.slice(2);
const { forward } = proj4("+proj=longlat +ellps=GRS80", "+proj=utm +zone=30 +ellps=GRS80");
const round = (value) => Math.round(value * 1e4) / 1e4;
const project = (nested) => (typeof nested[0] === "number" ? forward(nested).map(round) : nested.map(project));

async function* features() {
  if (input.endsWith(".shp")) {
    const source = await open(input, undefined, { encoding: "utf-8" });
    for (let next = await source.read(); !next.done; next = await source.read()) yield next.value;
  } else {
    const steps = [
      createReadStream(input),
      parser({ streamValues: false }),
      pick({ filter: "features" }),
      streamArray(),
    ];
    for await (const { value } of chain(steps)) yield value;
  }
}

async function* text() {
  let separator = "";
  yield '{"type":"FeatureCollection","features":[\n';
  for await (const feature of features()) {
    feature.properties.area = area(feature);
    feature.geometry.coordinates = project(feature.geometry.coordinates);
    yield separator + JSON.stringify(feature);
    separator = ",\n";
  }
  yield "\n]}\n";
}

await pipeline(text, createWriteStream(output));
