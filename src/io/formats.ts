import { GroundgridError } from "../core/errors.js";
import type { Format, FormatName } from "./format.js";

/** Each format is loaded when it is first used, to keep start-up short. */
const FORMATS: Readonly<Record<FormatName, () => Promise<Format>>> = {
  geojson: async () => (await import("./geojson/format.js")).geoJson,
  ndjson: async () => (await import("./geojson/format.js")).ndjson,
  csv: async () => (await import("./csv/format.js")).csv,
  shapefile: async () => (await import("./shapefile/format.js")).shapefile,
};

/** A format, or a zip that holds one. */
export type Container = FormatName | "zip";

/** By extension, and by the names that `--format` takes. */
const CONTAINERS: ReadonlyMap<string, Container> = new Map([
  ["geojson", "geojson"],
  ["json", "geojson"],
  ["ndjson", "ndjson"],
  ["geojsonl", "ndjson"],
  ["geojsons", "ndjson"],
  ["geojsonseq", "ndjson"],
  ["jsonl", "ndjson"],
  ["shp", "shapefile"],
  ["shapefile", "shapefile"],
  ["zip", "zip"],
  ["csv", "csv"],
  ["tsv", "csv"],
]);

const KNOWN = "geojson, ndjson, shapefile, zip or csv";

export function loadFormat(name: FormatName): Promise<Format> {
  return FORMATS[name]();
}

/** What a file's name says that it holds, looking past `.gz`. */
export function containerOfName(path: string): Container | undefined {
  return CONTAINERS.get(/\.(\w+)$/.exec(path.replace(/\.gz$/i, ""))?.[1].toLowerCase() ?? "");
}

/** The format that the user named with `flag`, or else the one that the path shows. `-` is GeoJSON. */
export function containerOf(path: string, named: string | undefined, flag: string): Container {
  if (named !== undefined) {
    const container = CONTAINERS.get(named.toLowerCase().replace(/^\./, ""));
    if (container) return container;
    throw new GroundgridError("BAD_OPTION", `${flag} takes ${KNOWN}, not "${named}".`);
  }
  const container = path === "-" ? "geojson" : containerOfName(path);
  if (container) return container;
  const reason = `${path} is not named as a format that groundgrid knows: ${KNOWN}. If it is one of those, pass ${flag}.`;
  throw new GroundgridError("UNKNOWN_FORMAT", reason, { file: path });
}
