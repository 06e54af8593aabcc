import type { Crs, Extent } from "../../core/crs.js";

/** What an NTv2 file says of the two frames that it joins. A name may be empty, and a semi-major axis 0. */
export interface GridHeader {
  file: string;
  from: { name: string; a: number };
  to: { name: string; a: number };
}

/** A change of frame, as it is asked for. */
export interface Request {
  source: Crs;
  target: Crs;
  /** The decimal year at which the operation is to be applied. */
  epoch?: number;
  /** Codes joined by "+". */
  operation?: string;
  grid?: GridHeader;
}

export function areasOfUse({ source, target }: Request): Extent[] {
  return [source.area, target.area].filter((area) => area !== undefined);
}

/** A CRS's frame, for a message. */
export function frameName({ frame, ellipsoid }: Crs): string {
  return frame?.name ?? `an unnamed frame on the ellipsoid ${ellipsoid?.name ?? `with a = ${ellipsoid?.a} m`}`;
}

export function framesOf({ source, target }: Pick<Request, "source" | "target">): string {
  return `from ${frameName(source)} to ${frameName(target)}`;
}
