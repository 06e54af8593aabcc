import type { Crs, Ellipsoid, Frame, ProjectionSpec, Vertical } from "../core/crs.js";
import { wrapDegrees } from "../core/units.js";
import { nameKey } from "./catalogue/names.js";
import { figureOf, isEnlargement, onTrueEllipsoid, sameEllipsoid } from "./figures.js";
import { mercatorScale } from "./methods/conversion.js";
import { countedFrom, explicitParameters, neutralValue, type Quantity, quantityOf } from "./methods/parameters.js";
import type { Values } from "./methods/table.js";
import { isNoCrs } from "./none.js";

/** Each moves a point by no more than 0.03 mm. */
const TOLERANCE: Record<Quantity, number> = { angle: 2e-10, length: 2e-5, scale: 3e-12 };

/**
 * Whether two CRSs give a point the same coordinates, however they are spelt. Names, codes and areas of use don't
 * count. A kind of height or an epoch counts where both state one.
 */
export function sameCrs(a: Crs, b: Crs): boolean {
  return (
    sameFrame(a.frame, b.frame) &&
    sameCoordinates(a, b) &&
    (!a.vertical || !b.vertical || sameVertical(a.vertical, b.vertical)) &&
    (a.epoch ?? b.epoch) === (b.epoch ?? a.epoch)
  );
}

/**
 * A definition that names no datum takes the other's frame, provided that its ellipsoid is absent, the same (GRS 80 and
 * WGS 84 count as one) or an enlargement of it. Any other comes back as it is.
 */
export function adoptFrame(crs: Crs, other: Crs): Crs {
  const { frame, ellipsoid } = other;
  if (crs.frame || !ellipsoid || (crs.ellipsoid && !isEnlargement(crs.ellipsoid, ellipsoid))) return crs;
  if (!frame) return crs.ellipsoid ? crs : { ...crs, ellipsoid };
  const { id: _frameless, ...rest } = crs;
  return onTrueEllipsoid({ ...rest, frame }, ellipsoid);
}

function sameFrame(a: Frame | undefined, b: Frame | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.id || b.id) return a.id === b.id;
  return nameKey(a.name) === nameKey(b.name) && sameShift(a, b);
}

/** Whether two frames state the same way to WGS 84, or none. */
export function sameShift(a: Frame | undefined, b: Frame | undefined): boolean {
  return String(a?.toWgs84) === String(b?.toWgs84) && String(a?.grids) === String(b?.grids);
}

export function sameVertical(a: Vertical | undefined, b: Vertical | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.type !== b.type || !near(a.unit.size, b.unit.size, "scale")) return false;
  return a.type === "ellipsoidal" || nameKey(a.datum ?? a.name) === nameKey(b.datum ?? b.name);
}

/** Whether x and y follow from latitude and longitude alike, whatever the frames. */
export function sameCoordinates(a: Crs, b: Crs): boolean {
  if (isNoCrs(a) || isNoCrs(b)) return isNoCrs(a) && isNoCrs(b);
  if (!near(a.unit.size / b.unit.size, 1, "scale") || (a.axes ?? "en") !== (b.axes ?? "en")) return false;
  const sameMeridian = near(a.primeMeridian ?? 0, b.primeMeridian ?? 0, "angle");
  if (!a.projection || !b.projection) {
    if (!sameMeridian) return false;
    return a.projection === b.projection && sameEllipsoid(figureOf(a), figureOf(b), 0.001);
  }
  if (a.projection.method !== b.projection.method || !sameEllipsoid(figureOf(a), figureOf(b))) return false;
  const one = comparable(a.projection, figureOf(a));
  const turned = sameMeridian
    ? b.projection
    : countedFrom(b.projection, (a.primeMeridian ?? 0) - (b.primeMeridian ?? 0));
  if (!turned) return false;
  const other = comparable(turned, figureOf(b));
  return Object.keys({ ...one, ...other }).every((key) =>
    near(one[key] ?? neutralValue(key), other[key] ?? neutralValue(key), quantityOf(key)),
  );
}

function near(a: number, b: number, quantity: Quantity): boolean {
  return a === b || Math.abs(quantity === "angle" ? wrapDegrees(a - b) : a - b) <= TOLERANCE[quantity];
}

/** The parameters in one of their equivalent forms. */
function comparable(projection: ProjectionSpec, figure: Ellipsoid): Values {
  const values = explicitParameters(projection, figure);
  if (projection.method === "merc") return { ...values, lat_ts: 0, k_0: mercatorScale(values, figure) };
  // This method's origin, when left out, is not at zero.
  if (projection.method === "oblique_conic") return { lat_0: Infinity, lon_0: Infinity, ...values };
  return values.lat_1 > values.lat_2 ? { ...values, lat_1: values.lat_2, lat_2: values.lat_1 } : values;
}
