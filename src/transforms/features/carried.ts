import type { Feature as GeoJsonFeature, Geometry } from "geojson";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { sameCrs } from "../../crs/compare.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { loadCrs } from "../../io/crs/load.js";
import { readCrsMember } from "../../io/geojson/crs-member.js";
import type { Spelling } from "../../io/json/attribute-text.js";
import { fromPlain } from "../../io/json/from-plain.js";

/** The key of a Feature's {@link Layer}. It is enumerable, so `{ ...feature }` keeps it, and JSON never shows it. */
export const LAYER: unique symbol = Symbol.for("groundgrid.layer");
export const ORIGIN: unique symbol = Symbol("groundgrid.origin");

/** An ordinary GeoJSON Feature, which may know its layer. */
export type Feature = GeoJsonFeature<Geometry | null> & { [LAYER]?: Layer; [ORIGIN]?: Origin };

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
  /** Reads the input again. Absent for a pipe, and once coordinates have changed. */
  footprint?: () => Promise<Footprint>;
}

export const provenance = new WeakMap<Layer, Provenance>();

/** The layer that a Feature carries: its CRS, epoch and fields. Undefined for a Feature from elsewhere. */
export function layerOf(feature: object): Layer | undefined {
  return (feature as Feature)[LAYER];
}

/** Says which layer each Feature of one stream is in, and refuses one that is not in the stream's CRS. */
export class LayerTracker {
  /** That of the first Feature. */
  layer: Layer | undefined;
  private readonly from: Crs | undefined;
  private readonly agreeing = new WeakSet<Layer>();
  private plain: { member: string | undefined; layer: Layer } | undefined;

  constructor(from: string | Crs | undefined) {
    this.from = from === undefined ? undefined : loadCrs(from);
  }

  /** The layer of a stream with no Feature in it, if `from` tells. */
  get given(): Layer | undefined {
    return this.from && { crs: this.from, epoch: this.from.epoch };
  }

  track(feature: Feature): Layer {
    if (typeof feature !== "object" || feature?.type !== "Feature") {
      const found =
        Buffer.isBuffer(feature) || typeof feature === "string"
          ? "text. Put parseGeoJSON() before it"
          : "something else. Write them one at a time";
      throw new GroundgridError("BAD_GEOJSON", `This stream takes GeoJSON Features, and was given ${found}.`);
    }
    const carried = feature[LAYER];
    return this.admit(carried ?? this.plainLayer(feature), carried !== undefined);
  }

  /** Whether features in this layer may come. If not, {@link track} says why. */
  admits(layer: Layer): boolean {
    try {
      return this.admit(layer, true) === layer;
    } catch (error) {
      return !userError(error);
    }
  }

  private admit(layer: Layer, isCarried: boolean): Layer {
    if (layer === this.layer || this.agreeing.has(layer)) return layer;
    if (this.from && !sameCrs(layer.crs, this.from)) {
      throw conflict(
        `The features are in ${layer.crs.name}, but "from" says ${this.from.name}. Leave "from" out, or give it to the reader if the file is mislabelled.`,
      );
    }
    this.layer ??= layer;
    if (!sameCrs(layer.crs, this.layer.crs) || layer.epoch !== this.layer.epoch) {
      const wayOut = isCarried
        ? "Reproject each layer before they are joined."
        : "Make a new feature from the old with { ...feature }, so that it keeps its CRS.";
      throw conflict(
        `This feature is in ${describe(layer)}, but those before it are in ${describe(this.layer)}. ${wayOut}`,
      );
    }
    this.agreeing.add(layer);
    return layer;
  }

  private plainLayer(feature: Feature): Layer {
    const { crs } = feature as { crs?: unknown };
    const member = this.from || crs === undefined ? undefined : JSON.stringify(crs);
    if (!this.plain || this.plain.member !== member) {
      this.plain = { member, layer: this.given ?? readCrsMember(fromPlain(crs)) ?? { crs: WGS84_CRS } };
    }
    return this.plain.layer;
  }
}

function describe({ crs, epoch }: Layer): string {
  return epoch === undefined ? crs.name : `${crs.name} at ${epoch}`;
}

function conflict(reason: string): GroundgridError {
  return new GroundgridError("CRS_CONFLICT", reason);
}
