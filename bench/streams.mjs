// The benchmark's job on the Feature streams. usage: streams.mjs IN OUT
import { pipeline } from "node:stream/promises";
import { readLayer, recomputeAreas, reproject, writeLayer } from "../dist/index.js";

const [input, output] = process.argv.slice(2);
await pipeline(
  readLayer(input),
  reproject({ to: "EPSG:25830" }),
  recomputeAreas({ height: { field: "height" } }),
  writeLayer(output),
);
