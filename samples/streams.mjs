// Projects the sample cadastre onto a constant-height grid, with a stage of one's own between two of groundgrid's.
// usage: node samples/streams.mjs
import { pipeline } from "node:stream/promises";
import { readLayer, recomputeAreas, reduceDistances, reproject, writeLayer } from "groundgrid";

async function* inHectares(features) {
  for await (const feature of features) {
    yield { ...feature, properties: { ...feature.properties, hectares: feature.properties.area_gnd / 10_000 } };
  }
}

const height = { field: "height" };
await pipeline(
  readLayer("samples/parcels.shp"),
  reproject({ to: "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000" }),
  reduceDistances({ height }),
  recomputeAreas({ height }),
  inHectares,
  writeLayer("out/parcels-chs.geojson", { overwrite: true }),
);
console.log("Wrote out/parcels-chs.geojson");
