import type { Feature as GeoJsonFeature, GeoJsonProperties, Geometry } from "geojson";
import type { Footprint, Layer } from "../../core/layer.js";
import { sameCrs } from "../../crs/compare.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import type { Pool } from "../../engine/threads/pool.js";
import type { Schema } from "../../io/fields/schema.js";
import type { Spelling } from "../../io/json/object-text.js";

/** The key of a Feature's {@link Layer}. It is enumerable, so `{ ...feature }` keeps it, and JSON never shows it. */
export const LAYER: unique symbol = Symbol.for("groundgrid.layer");
export const ORIGIN: unique symbol = Symbol("groundgrid.origin");

/** An ordinary GeoJSON Feature, which may know its layer. */
export type Feature<G extends Geometry | null = Geometry | null, P = GeoJsonProperties> = GeoJsonFeature<G, P> & {
  [LAYER]?: Layer;
  [ORIGIN]?: Origin;
};

/** What a Feature object cannot show of the feature that it was read from. */
export interface Origin extends Spelling {
  /** Its position in its file, counted from 1. */
  number: number;
  /** A shapefile's M values, one a vertex. */
  measures?: Float64Array;
}

/** What a reader knows of its layer that is not plain data. */
export interface Provenance {
  files: readonly string[];
  pool?: Pool;
  /** Reads the input again. Absent for a pipe, and once coordinates have changed. */
  footprint?: () => Promise<Footprint>;
  /** The same, for its columns. */
  schema?: () => Promise<Schema>;
}

export const provenance = new WeakMap<Layer, Provenance>();

/** The layer that a Feature carries: its CRS, epoch and fields. Undefined for a Feature from elsewhere. */
export function layerOf(feature: object): Layer | undefined {
  return (feature as Feature)[LAYER];
}

/** A layer that a Feature with no label has come from. Unless it `isSure`, its coordinates may have left that CRS since. */
export interface Clue {
  layer: Layer;
  isSure: boolean;
}

/** Whether a Feature of this layer means the same without its label. */
export function isPlainWgs84({ crs, epoch }: Layer): boolean {
  return epoch === undefined && crs.vertical?.name === WGS84_CRS.vertical?.name && sameCrs(crs, WGS84_CRS);
}
