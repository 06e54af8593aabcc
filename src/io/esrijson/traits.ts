import type { FormatTraits } from "../format.js";

/** What a feature set or a feature starts with. Values and GeoJSON's properties may spell these too, so GeoJSON's own go first. */
const ESRI =
  /"geometryType"\s*:\s*"esriGeometry|"type"\s*:\s*"esriFieldType|"(attributes|fieldAliases)"\s*:\s*\{|"(curve)?(rings|paths)"\s*:\s*\[|"spatialReference"\s*:\s*\{|^\W*\{\s*"error"\s*:\s*\{\s*"code"/i;
const GEOJSON =
  /"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection)"|"coordinates"\s*:\s*\[|"properties"\s*:\s*\{/;

export const esrijson: FormatTraits = {
  title: "Esri JSON",
  extensions: ["esrijson", "pjson"],
  load: async () => (await import("./format.js")).esriJson,
  readOptions: ["arcTolerance"],
  recognises(head: Buffer): boolean {
    const text = head.toString("latin1").replaceAll("\0", "");
    const geoJson = text.search(GEOJSON);
    if (!/^[\s\x80-\xff]*[{[]/.test(text)) return false;
    if (geoJson < 0) return ESRI.test(text);
    // An attribute may be "type": "Feature".
    const before = text.slice(0, geoJson);
    return /"esri(Geometry|FieldType)/.test(before) && /"attributes"\s*:\s*\{[^{]*$/.test(before);
  },
  isReadOnly: true,
  canBePiped: true,
  showsFeatures: (head) => head.includes('"features"'),
};
