// Converts the sample cadastre to UTM in one call, and compares its total areas.
// usage: node samples/convert.mjs
import { convert } from "groundgrid";

const options = { to: "EPSG:25830", areas: true, height: { field: "height" }, overwrite: true };
const { features, totals } = await convert("samples/parcels.geojson", "out/parcels-utm.shp", options);
const short = totals.area_gnd - totals.area_grid;
console.log(`On UTM, these ${features.written} parcels are ${short.toFixed(0)} m² smaller than on the ground.`);
