import type { Crs, Extent } from "./crs.js";

/** What travels with a layer's coordinates, so that no stage has to guess. Plain data. */
export interface Layer {
  /** The CRS of the coordinates as they now are, with its frame and its kind of height. */
  crs: Crs;
  /** The decimal year at which the coordinates hold, where it is known. */
  epoch?: number;
  /** The file that the layer came from, for messages. */
  file?: string;
  /** What the layer, its key column and its geometry column are called, in a file that can hold several layers. */
  table?: { name: string; key?: string; geometry?: string };
  /** The columns that the source declares. GeoJSON declares none. */
  fields?: Field[];
  /** The columns that stages have added, in order. */
  added?: Field[];
  /** Set once a stage has computed new x and y. Writers round those, and keep all others exactly. */
  moved?: boolean;
  /** What heights in fields are, once Z has been converted to the kind or unit that `crs` names and they have not. */
  fieldVertical?: Crs["vertical"];
  /** A FeatureCollection's foreign members, each with its value as JSON text. */
  members?: [name: string, json: string][];
}

export type FieldType = "text" | "number" | "boolean" | "date";

export interface Field {
  name: string;
  type: FieldType;
  /** In bytes, as a DBF counts it. */
  width: number;
  decimals: number;
  /** The narrower type that a typed table declares. `width` is then only the least that the field needs. */
  storage?: Storage;
}

/** The first six are numbers. The others are text: ISO 8601 for a `datetime`, and upper-case hexadecimal for `binary`. */
export type Storage = "int8" | "int16" | "int32" | "int64" | "float32" | "float64" | "datetime" | "binary";

/** Where a layer lies, in the coordinates of its CRS. */
export interface Footprint {
  /** Null where the layer has no vertex. */
  extent: Extent | null;
  /** x, y of the first vertices of up to a few thousand features, spread evenly through the layer. */
  sample: number[];
}

/** The names of the fields that a run may add. */
export const ADDED_NAME =
  /^(area_(ell|grid|gnd|ppm|sd|diff|ok)|len_(ell|grid|gnd|slope)|h_mean|d_(chord|ell|chs|grid)|k_line|combined)$/;

/** The layer with these columns added. An earlier added column of the same name gives way. */
export function withAddedFields(layer: Layer, fields: readonly Field[]): Layer {
  const kept = (layer.added ?? []).filter((old) => !fields.some((field) => field.name === old.name));
  return { ...layer, added: [...kept, ...fields] };
}

/** A numeric column wide enough for any measure of the Earth. */
export function numberField(name: string, decimals: number, integerDigits = 15): Field {
  return { name, type: "number", width: integerDigits + 1 + decimals, decimals };
}
