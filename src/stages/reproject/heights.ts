import type { Crs, Vertical } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { nameKey } from "../../crs/catalogue/names.js";
import { HEIGHT_UNITS, type HeightOptions } from "../heights/options.js";

/** The options of a run that say what Z is. They count unless its heights come from somewhere other than Z. */
export type ZOptions = Pick<HeightOptions, "height" | "heightType" | "heightUnit">;

/** What becomes of Z. */
export interface HeightPlan {
  /** Whether Z is a height above the ellipsoid, which changes with the frame. Null where nothing says. */
  ellipsoidal: boolean | null;
  /** Metres of height in a unit of Z, before and after. Negative for a depth. */
  fromUnit: number;
  toUnit: number;
}

/** Refuses a change of vertical datum. A change of unit, or between height and depth, is only a factor. */
export function planHeights(source: Crs, target: Crs, options: ZOptions): HeightPlan {
  const told = options.height === undefined || options.height === "z" ? options : {};
  const { vertical: from } = source;
  const { vertical: to } = target;
  const type = told.heightType ?? from?.type ?? (told.height === "z" ? "ellipsoidal" : to?.type);
  if (to && ((type === "ellipsoidal") !== (to.type === "ellipsoidal") || (from && !sameDatum(from, to)))) {
    const change = `from ${from && from.type === type ? from.name : `${type} height`} to ${to.name}`;
    const wayOut = "Give --to the horizontal CRS alone, which keeps the heights on their own datum.";
    throw new GroundgridError("CRS_UNSUPPORTED", `A change of vertical datum, ${change}, is not supported. ${wayOut}`);
  }
  // The stages that measure read Z in a unit that the options name, so it has to stay in that unit.
  const named = told.heightUnit && HEIGHT_UNITS[told.heightUnit]?.size;
  if (named && to && Math.abs(named / to.unit.size - 1) > 1e-9) {
    const wayOut = "Name the unit of Z with a compound CRS in --from instead.";
    throw new GroundgridError("BAD_OPTION", `--height-unit ${told.heightUnit} is not that of ${to.name}. ${wayOut}`);
  }
  const fromUnit = named ?? (from ?? to)?.unit.size ?? 1;
  return { ellipsoidal: type ? type === "ellipsoidal" : null, fromUnit, toUnit: named ?? to?.unit.size ?? fromUnit };
}

function sameDatum(first: Vertical, second: Vertical): boolean {
  if (first.type === "ellipsoidal" || (first.id !== undefined && first.id === second.id)) return true;
  if (first.datum && second.datum) return nameKey(first.datum) === nameKey(second.datum);
  return datumName(first) === datumName(second);
}

/** Registered names are the datum's, then "height" or "depth", then any unit: "NAVD88 height (ftUS)". */
function datumName({ name }: Vertical): string {
  return nameKey(name.replace(/[ _](height|depth)([ _]?\(?(ft|ftus|m)\)?)?$/i, ""));
}
