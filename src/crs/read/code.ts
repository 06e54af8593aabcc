import type { Crs } from "../../core/crs.js";
import { registeredCrs, registeredVertical, withVertical } from "../catalogue/registered.js";
import { WGS84_CRS } from "../wgs84.js";

/** OGC's names for longitude-first CRSs, which is how all are read here. */
const OGC_CODES = new Map([
  ["84", "EPSG:4326"],
  ["84H", "EPSG:4979"],
  ["83", "EPSG:4269"],
  ["27", "EPSG:4267"],
]);

const SPELLINGS = [
  /^(?:URN:(?:X-)?OGC:DEF:)?(?:CRS:)?([A-Z]\w*): ?(?:[\d.]*:)?(\w+)$/,
  /^HTTPS?:\/\/(?:WWW\.)?OPENGIS\.NET\/DEF\/CRS\/(\w+)\/[\d.]+\/(\w+)\/?$/,
  /^HTTPS?:\/\/(?:WWW\.)?OPENGIS\.NET\/GML\/SRS\/(EPSG)\.XML#(\d+)$/,
];

/** "AUTHORITY:CODE", from any one name. A bare number takes the given authority. */
function codeOf(text: string, authority: string): string | undefined {
  if (/^\d+$/.test(text)) return `${authority}:${text}`;
  if (/^WGS ?84$/.test(text)) return WGS84_CRS.id;
  const match = SPELLINGS.map((spelling) => spelling.exec(text)).find(Boolean);
  const ogc = OGC_CODES.get(/^(?:OGC:)?CRS:?(\w+)$/.exec(match && match[1] === "OGC" ? match[2] : text)?.[1] ?? "");
  return ogc ?? (match ? `${match[1]}:${match[2]}` : undefined);
}

function partsOf(text: string): string[] {
  if (text.startsWith("URN:OGC:DEF:CRS,")) return text.split(",").slice(1);
  if (text.includes("/DEF/CRS-COMPOUND?")) return text.split(/[?&]\d=/).slice(1);
  return text.split("+").map((part) => part.trim());
}

/** Reads a code, URN or OGC URL, or two joined as a compound CRS, with any "@epoch". Undefined if it is none of those. */
export function readCode(text: string): Crs | undefined {
  const [name, epoch, ...more] = text.toUpperCase().split("@");
  const [first, second, ...others] = partsOf(name.trim());
  const code = codeOf(first ?? "", "EPSG");
  if (!code || others.length + more.length > 0 || !/^ ?\d{4}(\.\d+)?$/.test(epoch ?? "2000")) return undefined;
  const verticalCode = second === undefined ? undefined : codeOf(second, code.split(":")[0]);
  if (second !== undefined && !verticalCode) return undefined;
  const horizontal = code === WGS84_CRS.id ? WGS84_CRS : registeredCrs(code);
  const crs = verticalCode ? withVertical(horizontal, registeredVertical(verticalCode)) : horizontal;
  return epoch === undefined ? crs : { ...crs, epoch: Number(epoch) };
}
