import type { Crs, HeightType, Vertical } from "../../core/crs.js";
import { badOption, GroundgridError } from "../../core/errors.js";
import { nameKey } from "../../crs/catalogue/names.js";
import { HEIGHT_UNITS, type HeightOptions } from "../heights/options.js";

/** The options of a run that say what Z is. But for `geoid`, they count only if its heights come from nowhere else. */
export type ZOptions = Pick<HeightOptions, "height" | "heightType" | "heightUnit" | "geoid">;

/** What becomes of Z. */
export interface HeightPlan {
  /** Whether Z is a height above the ellipsoid while the frame changes, and so changes too. Null where nothing says. */
  ellipsoidal: boolean | null;
  /** Metres of height in a unit of Z, before and after. Negative for a depth. */
  fromUnit: number;
  toUnit: number;
  /** Set where neither the source nor the options give the unit of Z. */
  isUnitAssumed?: boolean;
  geoid?: GeoidStep;
}

/** Takes Z between the ellipsoid and sea level. */
export interface GeoidStep {
  /** The model's path. Absent: EGM96. */
  file?: string;
  /** 1 where the geoid's height is added, to reach the ellipsoid, and −1 where it is taken off. */
  sign: 1 | -1;
  /** The side of the change of frame on which that is done. */
  at: "source" | "target";
  /** The heights above sea level. Their CRS is absent where only an option says that they are such. */
  type: HeightType;
  vertical?: Vertical;
}

/** A change of unit, or between height and depth, is only a factor. One between two sea-level datums is refused. */
export function planHeights(source: Crs, target: Crs, options: ZOptions): HeightPlan {
  const told = options.height === undefined || options.height === "z" ? options : {};
  const { vertical: from } = source;
  const { vertical: to } = target;
  const stated = told.heightType ?? from?.type ?? (told.height === "z" ? "ellipsoidal" : undefined);
  const type = stated ?? to?.type;
  const isEllipsoidal = type === "ellipsoidal";
  const converts = to !== undefined && isEllipsoidal !== (to.type === "ellipsoidal");
  if (to && from && !isEllipsoidal && !converts && from.type !== "ellipsoidal" && !sameDatum(from, to)) {
    const found = `A change of vertical datum, from ${from.name} to ${to.name}, is not supported in one step.`;
    const wayOut =
      "Convert to ellipsoidal heights and then on, each time with that datum's --geoid. " +
      "Or give --to the horizontal CRS alone, which keeps the heights on their own datum.";
    throw new GroundgridError("CRS_UNSUPPORTED", `${found} ${wayOut}`);
  }
  if (options.geoid !== undefined && options.height === undefined && !converts) {
    const wayOut =
      "It needs --height, or ellipsoidal heights on one side and a compound CRS on the other, " +
      "such as --from EPSG:4937 --to EPSG:25830+5782. Where the source does not say what Z is, pass --height-type.";
    throw badOption(`--geoid would go unused. ${wayOut}`);
  }

  const named = told.heightUnit && HEIGHT_UNITS[told.heightUnit]?.size;
  const size = named ?? Math.abs(from?.unit.size ?? usualUnit(source, to, stated));
  const fromUnit = size * Math.sign((from ?? (stated ? undefined : to))?.unit.size ?? 1);
  const plan: HeightPlan = { ellipsoidal: type ? isEllipsoidal : null, fromUnit, toUnit: to?.unit.size ?? fromUnit };
  if (!from && !named) plan.isUnitAssumed = true;
  if (!converts) return plan;
  const step = isEllipsoidal
    ? ({ sign: -1, at: "source", type: to.type, vertical: to } as const)
    : ({
        sign: 1,
        at: "target",
        type: type ?? "orthometric",
        vertical: from?.type === type ? from : undefined,
      } as const);
  return { ...plan, ellipsoidal: false, geoid: step };
}

/** The unit of a Z that nothing describes: metres, unless it is taken for the target's own heights, or x and y share their unit. */
function usualUnit({ projection, unit }: Crs, to: Vertical | undefined, stated: HeightType | undefined): number {
  if (!to) return 1;
  const isShared = projection && Math.abs(Math.abs(to.unit.size) / unit.size - 1) < 1e-9;
  return isShared || (!stated && to.type !== "ellipsoidal") ? to.unit.size : 1;
}

export function sameDatum(first: Vertical, second: Vertical): boolean {
  if (first.type === "ellipsoidal" || (first.id !== undefined && first.id === second.id)) return true;
  if (first.datum && second.datum) return nameKey(first.datum) === nameKey(second.datum);
  return datumName(first) === datumName(second);
}

/** Registered names are the datum's, then "height" or "depth", then any unit: "NAVD88 height (ftUS)". */
function datumName({ name }: Vertical): string {
  return nameKey(name.replace(/[ _](height|depth)([ _]?\(?(ft|ftus|m)\)?)?$/i, ""));
}
