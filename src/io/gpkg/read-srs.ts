import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { sameCoordinates } from "../../crs/compare.js";
import { parseCrs } from "../../crs/read/parse.js";
import { type Declared, readCrsRecord } from "../crs/record.js";
import type { OpenOptions } from "../format.js";
import type { Listing } from "./contents.js";
import type { Database } from "./sqlite/database.js";
import { isSameName } from "./sqlite/definition.js";
import { RECORD_URI } from "./write-srs.js";

/** The standard's word for none, and the engineering CRS by which GDAL says the same. */
const UNDEFINED = /^\s*(undefined)?\s*$|^(LOCAL_CS|ENGCRS)\["Undefined/i;

/** Our own record of the exact CRS, else the code, else WKT2, else WKT1. Undefined where the table has no SRS. */
export function declaredSrs(
  database: Database,
  { relation, srs }: Listing,
  { label, warn, from }: OpenOptions,
): Declared | undefined {
  const row = [...database.rows("gpkg_spatial_ref_sys")].find(({ srs_id }) => srs_id === srs);
  const record = exactRecord(database, relation.name);
  if (record && record.prj !== row?.definition) {
    const reason =
      "The table's SRS has changed since groundgrid recorded its exact CRS. Pass --from with the one that is right.";
    throw new GroundgridError("CRS_CONFLICT", reason);
  }
  if (record) return record;
  if (srs === 0 || srs === -1) return undefined;

  const wkt = [row?.definition_12_063, row?.definition].find(
    (text) => typeof text === "string" && !UNDEFINED.test(text),
  ) as string | undefined;
  const epoch = typeof row?.epoch === "number" && row.epoch > 0 ? row.epoch : undefined;
  const dated = (crs: Crs): Declared => ({ crs: epoch === undefined ? crs : { ...crs, epoch } });
  const code = `${row?.organization}:${row?.organization_coordsys_id}`.toUpperCase();
  if (wkt === undefined) return /^(EPSG|ESRI):/.test(code) ? dated(parseCrs(code)) : undefined;
  const registered = code.startsWith("EPSG:") ? ifKnown(code) : undefined;
  if (!registered) return dated(parseCrs(wkt));

  const spelled = ifKnown(wkt);
  if (!from && spelled && !sameCoordinates({ ...spelled, axes: registered.axes }, registered)) {
    const message = `${label} names ${code}, and defines it otherwise than the registry does. It is read as ${registered.name}: if the definition is the right one, pass it with --from.`;
    warn("SRS_MISMATCH", message);
  }
  return dated(registered);
}

function ifKnown(text: string): Crs | undefined {
  try {
    return parseCrs(text);
  } catch (caught) {
    userError(caught);
    return undefined;
  }
}

function exactRecord(database: Database, table: string): ReturnType<typeof readCrsRecord> | undefined {
  for (const { id, md_standard_uri, metadata } of database.rows("gpkg_metadata")) {
    if (md_standard_uri !== RECORD_URI) continue;
    for (const { md_file_id, table_name } of database.rows("gpkg_metadata_reference"))
      if (md_file_id === id && isSameName(String(table_name), table)) return readCrsRecord(parsed(String(metadata)));
  }
  return undefined;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
