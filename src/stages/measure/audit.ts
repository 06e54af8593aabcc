import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { isNoCrs, needsCrs } from "../../crs/none.js";
import {
  allowedDifference,
  describeTolerance,
  parseTolerance,
  type Tolerance,
} from "../../reductions/area/tolerance.js";
import { AREA_UNITS, type AreaUnit, parseAreaUnit } from "../../reductions/area/units.js";
import type { HeightOptions } from "../heights/options.js";
import { numberIn, requireField } from "../number-field.js";
import { hasPath } from "../paths.js";

/** The field that holds the area on each surface. */
const SURFACE_FIELDS = { ground: "area_gnd", ellipsoid: "area_ell", grid: "area_grid" } as const;
export type AreaSurface = keyof typeof SURFACE_FIELDS;

export interface AuditOptions {
  /** The standard deviation of each coordinate of a corner, in metres. Adds `area_sd`. */
  sigma?: number;
  /** The field that holds the registered area. Adds `area_diff` and `area_ok`. */
  registered?: string;
  /** Default: m2. */
  registeredUnit?: AreaUnit;
  /** The surface that the register uses. Default: the ground where there is a height, and otherwise the ellipsoid. */
  registeredSurface?: AreaSurface;
  /** Square metres, a sum such as "0.5+3sd" or "2%", or a name such as "cz:4". Default: "3sd" with `sigma`, and otherwise "1%". */
  tolerance?: number | string;
}

/** A comparison with a register, with its defaults filled in. */
export interface Audit {
  field: string;
  unit: AreaUnit;
  surface: AreaSurface;
  tolerance: Tolerance;
  /** What is compared, for a summary or a report. */
  description: string;
}

/** The comparison that the options ask for, or null. */
export function planAudit(options: AuditOptions & HeightOptions, layer: Layer): Audit | null {
  const { sigma, registered: field, registeredUnit, registeredSurface } = options;
  const refuse = (reason: string): never => {
    throw new GroundgridError("BAD_OPTION", reason);
  };
  if (sigma !== undefined && !(Number.isFinite(sigma) && sigma >= 0)) {
    refuse(`--sigma is the precision of a coordinate in metres, such as 0.05, not ${sigma}.`);
  }
  if (field === undefined) {
    if ((registeredUnit ?? registeredSurface ?? options.tolerance) === undefined) return null;
    return refuse("--registered-unit, --registered-surface and --tolerance need --registered FIELD.");
  }
  if (typeof field !== "string" || field === "") refuse("--registered takes the name of a field.");
  requireField(layer, field, "--registered");

  const isPlane = isNoCrs(layer.crs);
  const tolerance = parseTolerance(options.tolerance, sigma !== undefined);
  const usual = isPlane ? "grid" : options.height === undefined ? "ellipsoid" : "ground";
  const surface = registeredSurface ?? (tolerance.named?.isOnGrid && layer.crs.projection ? "grid" : usual);
  if (isPlane && surface !== "grid") throw needsCrs(`--registered-surface ${surface}`);
  if (!Object.hasOwn(SURFACE_FIELDS, surface)) {
    refuse(`--registered-surface is one of ${Object.keys(SURFACE_FIELDS).join(", ")}, not "${surface}".`);
  }
  if (surface === "ground" && options.height === undefined) refuse("A register of ground areas needs --height.");
  if (surface === "grid" && !layer.crs.projection) {
    refuse(`A register of grid areas needs its grid, and ${layer.crs.name} is none. Pass --to.`);
  }
  const unit = parseAreaUnit(registeredUnit ?? "m2");
  const description = `${SURFACE_FIELDS[surface]} against field "${field}" in ${unit}, within ${describeTolerance(tolerance)}`;
  return { field, unit, surface, tolerance, description };
}

/** Fills `area_diff` and `area_ok` from the batch's area columns, which are in units of `unitSize` square metres. */
export function runAudit(batch: Batch, { field, unit, surface, tolerance }: Audit, unitSize: number): void {
  const areas = batch.columns.get(SURFACE_FIELDS[surface]) as Float64Array;
  const deviations = tolerance.sd > 0 ? batch.columns.get("area_sd") : undefined;
  const differences = batch.column("area_diff");
  const verdicts = batch.column("area_ok");
  for (let feature = 0; feature < batch.count; feature++) {
    if (!hasPath(batch, feature, Role.Shell)) continue;
    const value = numberIn(batch, feature, field);
    if (value >= 0) {
      const registered = value * AREA_UNITS[unit];
      const difference = areas[feature] * unitSize - registered;
      const allowed = allowedDifference(
        tolerance,
        registered,
        registered + difference,
        deviations ? deviations[feature] * unitSize : 0,
      );
      differences[feature] = difference / unitSize;
      verdicts[feature] = Math.abs(difference) <= allowed ? 1 : 0;
    } else if (value < 0) {
      const reason = `The registered area is ${value}. Leave the field empty where the register has none.`;
      batch.reject(feature, new GroundgridError("BAD_FIELD", reason, { field }));
    } else if (!batch.isRejected(feature)) {
      const message = `The field "${field}" holds no registered area, so area_diff and area_ok are null.`;
      batch.warn(feature, "NOT_REGISTERED", message);
    }
  }
}
