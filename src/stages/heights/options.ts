import { basename } from "node:path";
import type { Crs, HeightType, Vertical } from "../../core/crs.js";
import { badOption } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Limits } from "../../core/limits.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";

export const HEIGHT_TYPES: readonly HeightType[] = ["ellipsoidal", "orthometric", "normal"];

export const HEIGHT_UNITS = {
  m: { name: "metre", size: 1 },
  ft: { name: "foot", size: METRES_PER_FOOT },
  "us-ft": { name: "US survey foot", size: METRES_PER_US_FOOT },
} as const;

/** Where heights come from: one number for the whole layer, a field, each vertex's Z, or a DEM: a file, or a glob of tiles. */
export type HeightSource = number | { field: string } | "z" | { dem: string };

export interface HeightOptions {
  height?: HeightSource;
  /** Default: what the CRS says (the DEM's own, for a DEM), or else orthometric for a DEM and ellipsoidal for the rest. */
  heightType?: HeightType;
  /** Default: metres for a number; what the CRS or the DEM says for the rest, or else metres. */
  heightUnit?: keyof typeof HEIGHT_UNITS;
  /** A GTX or GeoTIFF model of the geoid, or of the quasigeoid for normal heights. Default: EGM96. */
  geoid?: string;
  limits?: Partial<Limits>;
}

/** What a layer says of the heights that the options take from it. */
export function declaredBy({ crs, fieldVertical }: Layer, { height }: HeightOptions): Vertical | undefined {
  return height === "z" ? crs.vertical : (fieldVertical ?? crs.vertical);
}

/** The kind and the unit of a source's heights. */
export type HeightKind = Pick<Vertical, "type" | "unit">;

/** Heights past this are placeholders or in the wrong unit. The deepest sea is nearly 11 km deep. */
const FARTHEST_METRES = 11_100;

/** Whether a height can be one of the Earth's surface. −9999 is a common stand-in for none. */
export function isTerrainHeight(value: number, metresPerUnit: number): boolean {
  return Math.abs(value * metresPerUnit) <= FARTHEST_METRES && value !== -9999;
}

export function demOf({ height }: HeightOptions): string | undefined {
  return typeof height === "object" && height !== null && "dem" in height ? height.dem : undefined;
}

export function fieldOf({ height }: HeightOptions): string | undefined {
  return typeof height === "object" && height !== null && "field" in height ? height.field : undefined;
}

/** Refuses options that are malformed, or that would have no effect. */
export function checkHeightOptions(options: HeightOptions & { to?: unknown }): void {
  const { height, heightType, heightUnit, geoid } = options;
  if (heightType !== undefined && !HEIGHT_TYPES.includes(heightType)) {
    throw badOption(`--height-type is one of ${HEIGHT_TYPES.join(", ")}, not "${heightType}".`);
  }
  if (heightUnit !== undefined && !Object.hasOwn(HEIGHT_UNITS, heightUnit)) {
    throw badOption(`--height-unit is one of ${Object.keys(HEIGHT_UNITS).join(", ")}, not "${heightUnit}".`);
  }
  if (geoid !== undefined && (typeof geoid !== "string" || geoid === "")) throw badOption("--geoid takes a path.");
  if (height === undefined) {
    const idle = heightType ? "--height-type" : heightUnit ? "--height-unit" : geoid ? "--geoid" : undefined;
    // A reprojection may have a use for them, and refuses a geoid for which it has none.
    if (idle && options.to === undefined)
      throw badOption(`${idle} needs --height, to say where the heights come from.`);
  } else if (typeof height === "number") {
    if (!isTerrainHeight(height, HEIGHT_UNITS[heightUnit ?? "m"].size)) {
      throw badOption(`--height ${height} is no height of the Earth's surface. Give it in metres.`);
    }
  } else if (height !== "z") {
    const name = demOf(options) ?? fieldOf(options);
    if (typeof name !== "string" || name === "") {
      throw badOption('A height is a number of metres, { field: "NAME" }, "z" or { dem: "FILE.tif" }.');
    }
  }
}

/** `declared` is what the layer's CRS says of its heights, or what the DEM says of its own. */
export function heightKind(options: HeightOptions, declared: Partial<HeightKind> = {}): HeightKind {
  const type = options.heightType ?? declared.type ?? (demOf(options) ? "orthometric" : "ellipsoidal");
  if (type === "ellipsoidal" && options.geoid !== undefined) {
    throw badOption("The heights are taken as ellipsoidal, so --geoid would go unused. Add --height-type orthometric.");
  }
  const usual = typeof options.height === "number" ? undefined : declared.unit;
  const unit = options.heightUnit ? HEIGHT_UNITS[options.heightUnit] : (usual ?? HEIGHT_UNITS.m);
  if (Number.isNaN(unit.size))
    throw badOption(`The heights are in "${unit.name}", which is not known. Pass --height-unit.`);
  return { type, unit };
}

/** Such as `field "height", ellipsoidal, in metres`. */
export function describeKind(options: HeightOptions, { type, unit }: HeightKind): string {
  const dem = demOf(options);
  const field = fieldOf(options);
  const source = dem ? `the DEM ${basename(dem)}` : field ? `field "${field}"` : options.height === "z" ? "Z" : null;
  const model = type === "ellipsoidal" ? "" : ` over ${options.geoid ? basename(options.geoid) : "EGM96"}`;
  if (source === null) return `${options.height} ${options.heightUnit ?? "m"}, ${type}${model}`;
  return `${source}, ${type}${model}, in ${unit.size === 1 ? "metres" : `units of the ${unit.name}`}`;
}

/** Z beside x and y in feet may be either feet or metres, and only a vertical CRS says which. */
export function warnIfUnitInDoubt(options: HeightOptions, { crs }: Layer, warn: Warn): void {
  if ((options.height === "z" || fieldOf(options) !== undefined) && !crs.vertical)
    warnOfFeet(options, crs, "The layer", warn);
}

/** For the heights of a layer or a DEM that gives no unit for them. */
export function warnOfFeet({ heightUnit }: HeightOptions, crs: Crs, subject: string, warn: Warn): void {
  if (heightUnit || !crs.projection || crs.unit.size === 1) return;
  const found = `${subject} has x and y in units of the ${crs.unit.name}, but gives no unit for its heights`;
  warn("HEIGHT_UNIT_ASSUMED", `${found}, so they are taken as metres. Pass --height-unit to say which they are.`);
}
