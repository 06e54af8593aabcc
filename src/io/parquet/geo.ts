// Which column holds the geometry, and in what CRS: by GeoParquet's `geo` metadata, or else by Parquet's own type.
import type { FileMetaData, SchemaTree } from "hyparquet";
import { geojsonToWkb } from "hyparquet-writer/src/wkb.js";
import { KIND_NAMES } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { sameCrs } from "../../crs/compare.js";
import { parseCrs } from "../../crs/read/parse.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { chooseCrs } from "../crs/declared.js";
import { type Declared, readCrsRecord } from "../crs/record.js";
import type { OpenOptions } from "../format.js";

export const MAGIC = "PAR1";
export const [GEO_KEY, OWN_KEY] = ["geo", "groundgrid"];

interface GeoColumn {
  encoding?: string;
  crs?: unknown;
  epoch?: unknown;
  covering?: { bbox?: { xmin?: unknown[] } };
}

export interface Geo extends Declared {
  column: SchemaTree;
  /** The column of boxes, which is an index and no attribute. */
  boxes?: unknown;
  toWkb(value: unknown): Uint8Array;
}

export function geoOf(metadata: FileMetaData, { children }: SchemaTree, options: OpenOptions): Geo {
  const { label, warn } = options;
  const refuse = (reason: string): GroundgridError =>
    new GroundgridError("BAD_PARQUET", `${label} ${reason}`, { file: label });
  const textOf = (name: string): string | undefined =>
    metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
  const jsonOf = (name: string): Record<string, unknown> | undefined => {
    try {
      return JSON.parse(textOf(name) ?? "null") ?? undefined;
    } catch {
      throw refuse(`has "${name}" metadata that is not JSON. Export it again.`);
    }
  };
  const geo = jsonOf(GEO_KEY);
  const typed = children.filter(({ element }) => element.logical_type?.type.startsWith("GEO"));
  const column = geo ? children.find(({ element }) => element.name === geo.primary_column) : typed[0];
  const described: GeoColumn | undefined = column && geo && Object(geo.columns)[column.element.name];
  if (!column || (geo && !described)) throw refuse("is Parquet with no geometry column. Export it as GeoParquet.");
  const others = (geo ? Object.keys(Object(geo.columns)) : typed.map(({ element }) => element.name)).filter(
    (name) => name !== column.element.name,
  );
  if (others.length > 0)
    warn(
      "GEOMETRY_AS_FIELD",
      `${label} has several geometries. ${column.element.name} is the layer's, and ${others.join(", ")} are kept as fields, in their own CRS.`,
    );

  function declared(): Declared | undefined {
    const own = column?.element.logical_type as { crs?: string } | undefined;
    const stated = described ? described.crs : own?.crs?.replace(/^projjson:(.*)/s, (text, key) => textOf(key) ?? text);
    if (stated === null || stated === "srid:0") return undefined;
    const crs =
      stated === undefined
        ? WGS84_CRS
        : parseCrs(typeof stated === "string" ? stated.replace(/^srid:/, "EPSG:") : JSON.stringify(stated));
    const exact = textOf(OWN_KEY) === undefined ? undefined : readCrsRecord(jsonOf(OWN_KEY));
    // Other software may carry our record over into a file that it has moved to another CRS.
    if (exact?.prj !== undefined && sameCrs(parseCrs(exact.prj), crs)) return exact;
    return { crs, epoch: typeof described?.epoch === "number" ? described.epoch : undefined };
  }
  const chosen = chooseCrs(declared, options);
  if (!chosen)
    throw new GroundgridError(
      "CRS_MISSING",
      `${label} says that its CRS is unknown. Pass --from, such as --from EPSG:25830.`,
      { file: label },
    );

  const encoding = String(described?.encoding ?? "WKB");
  const type = KIND_NAMES.slice(1, -1).find((name) => name.toLowerCase() === encoding);
  if (!type && (encoding !== "WKB" || column.element.type !== "BYTE_ARRAY"))
    throw refuse(`has geometry in the encoding "${encoding}", which cannot be read. Export it with WKB.`);
  const toWkb = (value: unknown): Uint8Array =>
    type ? geojsonToWkb({ type, coordinates: positions(value) } as never) : (value as Uint8Array);
  return { ...chosen, column, boxes: described?.covering?.bbox?.xmin?.[0], toWkb };
}

/** GeoArrow's lists of x, y and z, as GeoJSON has them. */
function positions(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.map(positions);
  const { x, y, z } = value as Record<string, number>;
  return z === undefined ? [x, y] : [x, y, z];
}
