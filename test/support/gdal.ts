import { oracle } from "./oracles.js";

/** A layer as GDAL reads it. `flags` go to ogr2ogr. */
export function gdalFeatures(path, flags = []) {
  const text = oracle("ogr2ogr", ["-f", "GeoJSON", "-lco", "SIGNIFICANT_FIGURES=17", "/vsistdout/", path, ...flags]);
  return JSON.parse(text).features;
}

/** A geometry with no trace of what formats spell differently: winding, the order of rings, and a list of one. */
export function plainGeometry(geometry) {
  if (!geometry || geometry.coordinates.length === 0) return null;
  const family = geometry.type.replace("Multi", "");
  const parts = family === geometry.type ? [rounded(geometry.coordinates)] : rounded(geometry.coordinates);
  if (family !== "Polygon") return { family, parts };
  const ring = (vertices) => [JSON.stringify(vertices), JSON.stringify(vertices.toReversed())].sort()[0];
  return { family, parts: parts.map(([shell, ...holes]) => [ring(shell), ...holes.map(ring).sort()]).sort() };
}

/** GDAL tidies the last digits of a coordinate as it writes it. */
function rounded(value) {
  return Array.isArray(value) ? value.map(rounded) : Number(value.toPrecision(13));
}

/** Attributes as a DBF has them: absent is null. GDAL 3.6 reads a logical field as the letter that it holds. */
export function plainProperties(properties) {
  const logical = (value) => (/^[TYFN?]$/i.test(value) ? (value === "?" ? null : /[TY]/i.test(value)) : value);
  const entries = Object.entries(properties ?? {}).map(([name, value]) => [name, logical(value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}
