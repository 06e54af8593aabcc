import { Batch, Kind, Role } from "../../src/core/batch.js";
import { numberField } from "../../src/core/layer.js";
import { parseCrs } from "../../src/crs/read/parse.js";

const FIELDS = ["area_ell", "area_grid", "area_gnd", "area_ppm", "area_diff", "area_ok"];

/** The layer of {@link parcelBatch}. */
export const auditedLayer = {
  crs: parseCrs("EPSG:25830"),
  file: "parcels.shp",
  added: FIELDS.map((name) => numberField(name, 4)),
};

/** Square parcels `{lon, lat, ppm, diff, properties}` as a batch that has been through an audit with a tolerance of 5 m². */
export function parcelBatch(parcels, offset = 0) {
  const batch = new Batch();
  batch.reset(offset);
  for (const { lon, lat } of parcels) {
    for (const corner of [0, 1, 3, 2, 0]) batch.addVertex(lon + 0.001 * (corner & 1), lat + 0.0005 * (corner & 2));
    batch.endPath(Role.Shell);
    batch.endFeature(Kind.Polygon);
  }
  batch.geodetic = batch.xy;
  batch.attributes = {
    get: (feature, name) => parcels[feature].properties?.[name],
    properties: (feature) => new Map(Object.entries(parcels[feature].properties ?? {})),
    members: () => undefined,
  };
  const columns = FIELDS.map((name) => batch.column(name));
  for (const [feature, { ppm, diff = 0 }] of parcels.entries()) {
    for (const [index, value] of [9400, 9400 * (1 + ppm / 1e6), 9400, ppm, diff, Number(Math.abs(diff) <= 5)].entries())
      columns[index][feature] = value;
  }
  return batch;
}
