// The benchmark's job as a pipeline, with one stage of the user's own. usage: streams.mjs IN OUT
import { pipeline } from "node:stream/promises";
import { readLayer, recomputeAreas, reproject, writeLayer } from "../dist/index.js";

async function* marked(features) {
  for await (const feature of features) yield { ...feature, properties: { ...feature.properties, checked: true } };
}

const [input, output] = process.argv.slice(2);
await pipeline(
  readLayer(input),
  reproject({ to: "EPSG:25830" }),
  recomputeAreas({ height: { field: "height" } }),
  marked,
  writeLayer(output),
);
