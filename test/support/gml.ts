// Small GML texts, written from the specification.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { convert } from "../../src/index.js";
import { scratch } from "./run.js";

export const NAMESPACES =
  'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:cp="urn:cp" ' +
  'xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
export const UTM = 'srsName="urn:ogc:def:crs:EPSG::25830"';

/** Elements inside one another, from the outside in. A name may be followed by attributes, and has `gml:` unless it has a prefix. */
export const nest = (names, content) =>
  names
    .split(/,\s*(?=(?:[^"]*"[^"]*")*[^"]*$)/)
    .map((tag) => (/^\w+:/.test(tag) ? tag : `gml:${tag}`))
    .reduceRight((inner, tag) => `<${tag}>${inner}</${tag.split(" ")[0]}>`, content);
export const ring = (list, side = "exterior") => nest(`${side}, LinearRing, posList`, list);
export const SQUARE = "0 0 10 0 10 10 0 10 0 0";
export const polygon = (list = SQUARE, srs = UTM) => nest(`Polygon ${srs}`, ring(list));
export const point = (pos = "5 5", srs = UTM) => nest(`Point ${srs}, pos`, pos);
export const envelope = (srs) =>
  nest(`boundedBy, Envelope ${srs}`, nest("lowerCorner", "0 0") + nest("upperCorner", "1 1"));
export const member = (content, type = "cp:Parcel") => `\n${nest(`wfs:member, ${type}`, content)}`;
export const reply = (content, attributes = "") =>
  `<?xml version="1.0"?>\n<wfs:FeatureCollection ${NAMESPACES} ${attributes}>${content}\n</wfs:FeatureCollection>\n`;
/** One feature for each geometry. */
export const shapes = (...geometries) => reply(geometries.map((each) => member(nest("cp:geometry", each))).join(""));

/** Converts a file's content, or a stream, to GeoJSON, and gives its features, its summary, and its warnings by code. */
export async function read(content, options = {}, name = "in.gml") {
  const folder = scratch();
  const [input, output] = [join(folder, name), join(folder, "out.geojson")];
  if (!content.pipe) writeFileSync(input, content);
  const summary = await convert(content.pipe ? content : input, output, options);
  const { features } = JSON.parse(readFileSync(output, "utf8"));
  return {
    summary,
    features,
    geometries: features.map(({ geometry }) => geometry),
    properties: features.map(({ properties }) => properties),
    // The small numbers of these tests look like degrees.
    warnings: Object.fromEntries(
      summary.warnings.filter(({ code }) => code !== "LOOKS_LIKE_DEGREES").map(({ code, message }) => [code, message]),
    ),
  };
}

export const failure = (...args) =>
  read(...args).then(
    () => ({ code: "none" }),
    (error) => error,
  );

export const areaOf = (rings) =>
  rings.reduce((sum, r) => sum + r.slice(1).reduce((s, [x, y], i) => s + (r[i][0] * y - x * r[i][1]) / 2, 0), 0);
