import type { Crs } from "../../core/crs.js";
import type { Layer } from "../../core/layer.js";
import { matchingCrs } from "../../crs/catalogue/identify.js";
import { isNoCrs } from "../../crs/none.js";
import { toEsriWkt } from "../../crs/write/esri.js";
import { geoJsonCrsName, isStandard } from "../../crs/write/text.js";
import { toWkt2 } from "../../crs/write/wkt2.js";
import { type CrsRecord, crsRecord } from "../crs/record.js";
import type { StandIn } from "../format.js";

/** Marks the row of gpkg_metadata that holds a {@link CrsRecord}. */
export const RECORD_URI = "urn:groundgrid:crs";

/** A row of gpkg_spatial_ref_sys. */
export interface Srs {
  name: string;
  id: number;
  organization: string;
  code: number;
  wkt1: string;
  /** Only where the code, or WKT1, does not say all. */
  wkt2?: string;
  epoch?: number;
}

/** Where GDAL starts its own numbers. */
const CUSTOM_SRS = 100_000;

export const UNDEFINED_PLANE: Srs = {
  name: "Undefined Cartesian SRS",
  id: -1,
  organization: "NONE",
  code: -1,
  wkt1: "undefined",
};

/** Known before the first feature, since each geometry repeats it. */
export function srsIdOf({ crs, epoch }: Layer): number {
  return isNoCrs(crs) ? UNDEFINED_PLANE.id : ((epoch === undefined ? epsgCodeOf(crs) : undefined) ?? CUSTOM_SRS);
}

/** What other software is told, and our own record where that is not all. */
export async function describeSrs(
  layer: Layer,
  standIn: () => Promise<StandIn>,
): Promise<{ srs: Srs; record?: CrsRecord }> {
  const { epoch } = layer;
  if (isNoCrs(layer.crs)) return { srs: UNDEFINED_PLANE, record: { ...crsRecord(layer), prj: UNDEFINED_PLANE.wkt1 } };
  const id = srsIdOf(layer);
  const code = epsgCodeOf(layer.crs);
  const fitted = code === undefined && !isStandard(layer.crs) ? await standIn() : undefined;
  const crs: Crs = { ...(fitted?.crs ?? layer.crs), epoch: undefined };
  // A reader of WKT1 takes one CRS, where a .prj has the heights after it.
  const wkt1 = isStandard(crs) ? toEsriWkt({ ...crs, vertical: undefined }) : "undefined";
  const name = geoJsonCrsName(crs);
  const needsWkt2 = code === undefined || epoch !== undefined || wkt1 === "undefined" || crs.vertical !== undefined;
  const wkt2 = !needsWkt2 ? undefined : name.startsWith("urn:") ? toWkt2(crs) : name;
  const srs = {
    name: crs.name,
    id,
    organization: code === undefined ? "NONE" : "EPSG",
    code: code ?? id,
    wkt1,
    wkt2,
    epoch,
  };
  return { srs, record: code === undefined ? { ...crsRecord(layer), misfit: fitted?.misfit, prj: wkt1 } : undefined };
}

/** The one code that says all, where GDAL will take it as it is. */
function epsgCodeOf(crs: Crs): number | undefined {
  const code = geoJsonCrsName(crs).startsWith("urn:") && /^EPSG:(\d+)$/.exec(matchingCrs(crs)?.id ?? "")?.[1];
  return code ? Number(code) : undefined;
}
