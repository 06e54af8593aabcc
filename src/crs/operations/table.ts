import type { Ellipsoid, Extent } from "../../core/crs.js";
import { readPackageFile } from "../../core/package-file.js";
import type { Helmert } from "../../geodesy/helmert.js";

/** The ensemble of all WGS 84's realisations. */
export const PLAIN_WGS84 = "EPSG:6326";
export const NATRF2022 = "EPSG:1422";

/** One of a Helmert set, an offset of longitude and latitude in degrees, or a grid that the user has to bring. */
export interface Step {
  helmert?: Helmert;
  offset?: [lon: number, lat: number];
  /** `reversedNames` are files that hold the same shift the other way round. */
  grid?: { names: string[]; reversedNames?: string[]; format: string };
  /** Within a chain: whether the step runs backwards, and the frame that it leads to. */
  reversed?: boolean;
  reaches?: string;
}

/** A published way from one frame to another. Frames are named by datum code. */
export interface Operation {
  code?: string;
  name: string;
  from: string;
  to: string;
  /** In metres. Null where none is published. */
  accuracy: number | null;
  area: Extent;
  /** Meant for the sea, though its box may take in land. */
  offshore?: boolean;
  steps: Step[];
  /** Never chosen unasked: it needs a grid, or is superseded, a repeat of another, or known to be wrong. */
  byRequest?: boolean;
  /** Chosen only where these frames are among the ends, or where both ends are geocentric. Elsewhere it would displace a better way. */
  only?: string[] | "geocentric";
  /** Not published: two realisations are taken as one, for want of better. */
  assumed?: boolean;
  /** Withdrawn, or a grid that a later one has replaced: never advised. */
  superseded?: boolean;
}

export interface FrameFacts extends Ellipsoid {
  /** Fixed to the whole Earth, so that coordinates drift with the plates. */
  dynamic?: boolean;
  ensemble?: boolean;
  /** Within a few metres of WGS 84, as the frames of satellite geodesy are. */
  geocentric?: boolean;
  /** Shared by realisations that agree with each other better than any does with plain WGS 84. */
  families?: string[];
}

export interface Table {
  operations: Operation[];
  frames: Record<string, FrameFacts | undefined>;
  /** By family, our estimate in metres of how far its realisations lie apart. */
  families: Record<string, number>;
  /** Rotation rates, position-vector, in arc-seconds a year. */
  plates: Record<string, number[]>;
}

let table: Table | undefined;

/** data/operations.json, which scripts/catalogue/make-operations.mjs makes. It is read on first use. */
export function operationTable(): Table {
  table ??= JSON.parse(readPackageFile("data/operations.json").toString()) as Table;
  return table;
}

export function needsGrid({ steps }: Operation): boolean {
  return steps.some((step) => step.grid);
}

export function hasRates(step: Step): boolean {
  return step.helmert?.rates !== undefined;
}

/** Whether a step's values are all zero. */
export function isNull({ helmert, offset }: Step): boolean {
  if (!helmert) return offset?.every((value) => value === 0) ?? false;
  const values = [...helmert.translation, ...(helmert.rotation ?? []), helmert.scale ?? 0];
  return !helmert.rates && values.every((value) => value === 0);
}
