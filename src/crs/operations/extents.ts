import type { Extent } from "../../core/crs.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";

// Boxes of longitude and latitude, any of which may cross the antimeridian.

export const WORLD: Extent = [-180, -90, 180, 90];

function width([west, , east]: Extent): number {
  return east >= west ? east - west : east - west + 360;
}

function eastOf(west: number, lon: number): number {
  return lon - west - 360 * Math.floor((lon - west) / 360);
}

/** How far a point lies outside a box along a meridian or a parallel, in degrees of arc. 0 inside. */
export function degreesOutside(box: Extent, lon: number, lat: number): number {
  const along = eastOf(box[0], lon);
  const past = along - width(box);
  const sideways = past > 0 ? Math.min(past, 360 - along) * Math.cos(lat * RADIANS_PER_DEGREE) : 0;
  return Math.max(sideways, box[1] - lat, lat - box[3]);
}

export function contains(outer: Extent, inner: Extent, margin = 0): boolean {
  if (inner[1] < outer[1] - margin || inner[3] > outer[3] + margin) return false;
  return width(outer) >= 360 || eastOf(outer[0] - margin, inner[0]) + width(inner) <= width(outer) + 2 * margin + 1e-9;
}

/** What two boxes share, or null. Where they meet at both ends, it is the wider piece. */
export function overlap(first: Extent, second: Extent): Extent | null {
  const south = Math.max(first[1], second[1]);
  const north = Math.min(first[3], second[3]);
  const piece = (outer: Extent, inner: Extent): number =>
    width(outer) >= 360 ? width(inner) : Math.min(width(inner), width(outer) - eastOf(outer[0], inner[0]));
  const [west, span] =
    width(second) < 360 && (width(first) >= 360 || piece(first, second) >= piece(second, first))
      ? [second[0], piece(first, second)]
      : [first[0], piece(second, first)];
  if (south > north || span < 0) return null;
  return [west, south, west + span > 180 ? west + span - 360 : west + span, north];
}

/** In proportion to a box's area on the sphere. */
export function sizeOf(box: Extent): number {
  return width(box) * (Math.sin(box[3] * RADIANS_PER_DEGREE) - Math.sin(box[1] * RADIANS_PER_DEGREE));
}
