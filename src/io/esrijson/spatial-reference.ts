import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { findCrs } from "../../crs/catalogue/records.js";
import { registeredVertical, withVertical } from "../../crs/catalogue/registered.js";
import { parseCrs } from "../../crs/read/parse.js";
import { isPlain } from "./plain.js";

/** Esri's old numbers for Web Mercator, which servers still send alone. */
const WEB_MERCATOR = new Set<unknown>([102100, 102113, 900913]);

/** Undefined where it declares nothing. */
export function readSpatialReference(reference: unknown): Crs | undefined {
  if (!isPlain(reference)) return undefined;
  const { latestWkid, wkid, wkt, wkt2, latestVcsWkid, vcsWkid } = reference;
  const text = [wkt2, wkt].find((each) => typeof each === "string" && each !== "") as string | undefined;
  const definition = codeOf([latestWkid, WEB_MERCATOR.has(wkid) ? 3857 : wkid]) ?? text;
  if (definition === undefined) {
    const number = Number(latestWkid ?? wkid);
    if (!(number > 0)) return undefined;
    throw new GroundgridError("CRS_UNKNOWN", `The wkid ${number} is not in the catalogue of EPSG and ESRI systems.`);
  }
  const crs = parseCrs(definition);
  const vertical = codeOf([latestVcsWkid, vcsWkid]);
  return vertical && !crs.vertical ? withVertical(crs, registeredVertical(vertical)) : crs;
}

/** The first that the catalogue knows. The two authorities share one series of numbers. */
function codeOf(numbers: readonly unknown[]): string | undefined {
  return numbers
    .filter((number) => typeof number === "number" || typeof number === "string")
    .flatMap((number) => [`EPSG:${number}`, `ESRI:${number}`])
    .find((code) => findCrs(code));
}
