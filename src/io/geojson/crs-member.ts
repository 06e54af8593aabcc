import type { Value } from "../../core/attributes.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { sameCrs } from "../../crs/compare.js";
import { parseCrs } from "../../crs/read/parse.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { crsText, geoJsonCrsName, isStandard } from "../../crs/write/text.js";
import { crsRecord, type Declared, readCrsRecord } from "../crs/record.js";
import type { StandIn } from "../format.js";
import { stringifyValue, toPlain } from "../json/stringify.js";

interface CrsMember {
  type?: unknown;
  properties?: { name?: unknown; code?: unknown; urn?: unknown; href?: unknown } | null;
  groundgrid?: unknown;
}

/** Reads a `crs` member of the 2008 GeoJSON specification. Null declares nothing. */
export function readCrsMember(value: Value | undefined): Declared | undefined {
  if (value === undefined || value === null) return undefined;
  const { type, properties, groundgrid } = toPlain(value) as CrsMember;
  if (groundgrid !== undefined) return readCrsRecord(groundgrid);
  const { name, code, urn, href } = properties ?? {};
  const coded =
    typeof code === "number" || typeof code === "string" ? `EPSG:${code}`.replace("EPSG:EPSG", "EPSG") : undefined;
  const linked = typeof href === "string" ? /\/(epsg|esri)\/(?:0\/)?(\d+)/i.exec(href)?.slice(1).join(":") : undefined;
  const text = typeof value === "string" ? value : (name ?? urn ?? coded ?? linked);
  if (typeof text === "string") {
    const crs = parseCrs(text);
    return { crs, epoch: crs.epoch };
  }
  const found = type === "link" ? "is a link, and links are not followed" : "names no CRS";
  throw new GroundgridError(
    "CRS_SYNTAX",
    `The "crs" member ${found}: ${stringifyValue(value).slice(0, 200)}. Pass --from with the layer's CRS.`,
  );
}

/** Throws if a `crs` member found in the course of reading is not the one that the features were read in. */
export function requireSameCrs(found: Declared | undefined, taken: Declared): void {
  if (!found || (sameCrs(found.crs, taken.crs) && (found.epoch ?? taken.epoch) === taken.epoch)) return;
  const name = ({ crs, epoch }: Declared): string => (epoch === undefined ? crs.name : `${crs.name} at ${epoch}`);
  const reason = `A "crs" member names ${name(found)}, but the layer was being read as ${name(taken)}. If it is all in one CRS, pass that with --from. If not, split it by CRS.`;
  throw new GroundgridError("CRS_CONFLICT", reason);
}

/**
 * The JSON text of a layer's `crs` member, or undefined for plain WGS 84, which RFC 7946 leaves unsaid. The exact
 * record goes inside the member, so that a program which reprojects the file replaces both together.
 */
export function crsMemberText(layer: Declared, standIn?: StandIn): string | undefined {
  const { crs, epoch } = layer;
  const same = (other: Crs): boolean => sameCrs(other, crs) && other.vertical?.name === crs.vertical?.name;
  if (epoch === undefined && same(WGS84_CRS)) return undefined;
  const name = standIn ? geoJsonCrsName(standIn.crs) : isStandard(crs) ? geoJsonCrsName(crs) : crsText(crs);
  const isWhole = !standIn && epoch === undefined && same(parseCrs(name));
  const groundgrid = isWhole ? undefined : { ...crsRecord(layer), misfit: standIn?.misfit };
  return JSON.stringify({ type: "name", properties: { name }, groundgrid });
}
