import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { loadCrs } from "../../io/crs/load.js";
import { readCrsMember } from "../../io/geojson/crs-member.js";
import { fromPlain } from "../../io/json/from-plain.js";
import { type Clue, type Feature, isPlainWgs84, LAYER, ORIGIN } from "./carried.js";
import { layerOfProperties } from "./spreadable.js";
import { firstPosition, Stamp } from "./traces.js";

const KEEP_IT = "Make a new feature from the old with { ...feature }, or in mapFeatures(), so that it keeps its CRS.";

/** What a stream knows of where its Features come from. */
export interface Witness {
  /** `isDoubted` says that the stream has already taken one for WGS 84 with a warning. */
  clueTo(feature: Feature, isDoubted: boolean): Clue | undefined;
  warn: Warn;
}

/** Says which layer each Feature of one stream is in, and refuses one that is not in the stream's CRS. */
export class LayerTracker {
  /** That of the first Feature. */
  layer: Layer | undefined;
  private readonly from: Crs | undefined;
  private readonly agreeing = new WeakSet<Layer>();
  /** That of a Feature which says nothing. */
  private readonly plain: Layer;
  private declared: { member: string; layer: Layer | undefined } | undefined;
  private isDoubted = false;

  constructor(
    from: string | Crs | undefined,
    private readonly witness?: Witness,
  ) {
    this.from = from === undefined ? undefined : loadCrs(from);
    this.plain = this.given ?? { crs: WGS84_CRS };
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
    // A geometry that we have read has no "crs", so this one has been put in its place.
    if (carried && feature[ORIGIN] && crsOf(feature.geometry)) this.requireAgreement(carried, feature.geometry);
    const told = carried ?? this.declaredLayer(feature) ?? (this.from ? this.plain : this.tracedLayer(feature));
    return this.admit(told ?? this.plain, told !== undefined);
  }

  /** Whether a Feature tells nothing of a CRS, and would be the first to be asked. */
  isPlaceless(feature: Feature): boolean {
    return (
      !this.layer &&
      !this.from &&
      feature?.type === "Feature" &&
      !feature.geometry &&
      !feature[LAYER] &&
      !crsOf(feature)
    );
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
      const wayOut = isCarried ? "Reproject each layer before they are joined." : KEEP_IT;
      throw conflict(
        `This feature is in ${describe(layer)}, but those before it are in ${describe(this.layer)}. ${wayOut}`,
      );
    }
    this.agreeing.add(layer);
    return layer;
  }

  /** By the "crs" member of a Feature, or of its geometry as PostGIS writes it. */
  private declaredLayer(feature: Feature): Layer | undefined {
    const { geometry } = feature;
    if (this.from) {
      const overridden = this.isDoubted ? undefined : this.readable(crsOf(geometry));
      if (overridden && !sameCrs(overridden.crs, this.from))
        this.doubt(
          "CRS_OVERRIDDEN",
          `A geometry declares ${overridden.crs.name}, and is taken as ${this.from.name}, as "from" says.`,
        );
      return undefined;
    }
    const layer = this.layerNamed(crsOf(feature) ?? crsOf(geometry));
    if (layer && crsOf(feature) && crsOf(geometry)) this.requireAgreement(layer, geometry);
    return layer;
  }

  private layerNamed(crs: unknown): Layer | undefined {
    if (crs === undefined) return undefined;
    const member = JSON.stringify(crs);
    if (this.declared?.member !== member) this.declared = { member, layer: readCrsMember(fromPlain(crs)) };
    return this.declared.layer;
  }

  /** `from` also stands in for a member that cannot be read. */
  private readable(crs: unknown): Layer | undefined {
    try {
      return this.layerNamed(crs);
    } catch (error) {
      userError(error);
      this.declared = { member: JSON.stringify(crs), layer: undefined };
      return undefined;
    }
  }

  private requireAgreement(layer: Layer, geometry: unknown): void {
    const { crs } = this.layerNamed(crsOf(geometry)) ?? layer;
    if (!sameCrs(crs, layer.crs))
      throw conflict(
        `This feature is in ${layer.crs.name}, but its geometry says ${crs.name}. Make it anew, with one CRS.`,
      );
  }

  /** The layer of the Feature that this one was rebuilt from, where that is certain. */
  private tracedLayer(feature: Feature): Layer | undefined {
    const position = firstPosition(feature.geometry);
    if (!position && this.layer) return this.layer;
    const stamp = Stamp.on(feature.geometry);
    if (stamp && !stamp.isMoved) return stamp.layer;
    const clue = this.witness?.clueTo(feature, this.isDoubted);
    if (clue?.isSure) return clue.layer;

    const suspect = stamp?.layer ?? layerOfProperties(feature.properties) ?? clue?.layer;
    // After a Feature in another CRS, this one is refused anyway.
    if (!suspect || this.isDoubted || isPlainWgs84(suspect) || (this.layer && !isPlainWgs84(this.layer)))
      return undefined;
    const found = `A feature with no CRS follows from ones in ${describe(suspect)}`;
    const wayOut = `${KEEP_IT} Or give this stream "from".`;
    if (position && (Math.abs(position[0]) > 360 || Math.abs(position[1]) > 90))
      throw new GroundgridError("CRS_MISSING", `${found}, and cannot be in WGS 84. ${wayOut}`);
    this.doubt("CRS_ASSUMED", `${found}, and is taken to be in WGS 84, which may misplace it. ${wayOut}`);
    return undefined;
  }

  private doubt(code: string, message: string): void {
    this.isDoubted = true;
    this.witness?.warn(code, message);
  }
}

function crsOf(owner: unknown): unknown {
  return (owner as { crs?: unknown } | null | undefined)?.crs ?? undefined;
}

function describe({ crs, epoch }: Layer): string {
  return epoch === undefined ? crs.name : `${crs.name} at ${epoch}`;
}

function conflict(reason: string): GroundgridError {
  return new GroundgridError("CRS_CONFLICT", reason);
}
