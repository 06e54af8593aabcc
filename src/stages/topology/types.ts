import { badOption } from "../../core/errors.js";
import type { CrsSummary } from "../../core/summary.js";
import type { Warning } from "../../core/warnings.js";
import type { Polygon } from "../../geometry/overlay/region.js";

export const FINDING_KINDS = ["overlap", "duplicate", "gap", "invalid"] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface Thresholds {
  /** The least area of an overlap or a gap, in m². Default: 0.01. */
  minArea: number;
  /** Metres under which a sliver is only the precision of the file. Default: 0.01, or none where `minArea` is given. */
  minWidth: number;
  /** Metres over which enclosed ground is a street or a lake, and no gap. Default: 1.5. */
  maxWidth: number;
}

/** What the check of a fabric takes, as a job and as a stream. */
export interface FabricOptions extends Partial<Thresholds> {
  /** The field that names a parcel. Default: a feature's `id`, or else its place in the layer, counted from 1. */
  id?: string;
}

/** In metres, and not finite for an invalid parcel that encloses nothing. */
export interface Size {
  /** In a layer with no CRS, it is the plane area. */
  area_ell: number;
  area_grid?: number;
  width: number;
}

export interface Finding extends Size {
  kind: FindingKind;
  ids: string[];
  /** What is wrong with an invalid parcel. */
  reason?: string;
  /** On the clipping plane. */
  polygons: Polygon[];
}

/** What the check of a fabric found. `--summary` writes it as JSON. */
export interface TopologySummary {
  /** The version of this format. */
  version: 1;
  input?: string;
  outputs: string[];
  /** `read` counts features, and `parcels` those that were checked. */
  features: { read: number; parcels: number };
  source: CrsSummary;
  thresholds: Thresholds;
  /** How many findings there are in all. */
  found: number;
  /** By kind: how many, and their area on the ellipsoid in m². */
  findings: Record<FindingKind, { count: number; area: number }>;
  warnings: Warning[];
  seconds: number;
}

/** Clipping itself can leave a sliver of a fifth of this. */
const FINEST = 5e-5;

export function thresholdsOf({ minArea, minWidth, maxWidth = 1.5 }: FabricOptions): Thresholds {
  for (const [flag, value] of Object.entries({ "min-area": minArea, "min-width": minWidth, "max-width": maxWidth })) {
    if (value !== undefined && !(Number.isFinite(value) && value >= 0))
      throw badOption(`--${flag} takes a number, 0 or more, not ${value}.`);
  }
  return {
    minArea: minArea ?? 0.01,
    minWidth: Math.max(FINEST, minWidth ?? (minArea === undefined ? 0.01 : 0)),
    maxWidth,
  };
}
