export const RADIANS_PER_DEGREE = Math.PI / 180;
export const DEGREES_PER_RADIAN = 180 / Math.PI;
export const RADIANS_PER_ARCSECOND = RADIANS_PER_DEGREE / 3600;
export const DEGREES_PER_GON = 0.9;

export const METRES_PER_FOOT = 0.3048;
export const METRES_PER_US_FOOT = 1200 / 3937;

/** The same angle in [−180, 180]. Both ends stay as they are, so a ring cut at the antimeridian stays on its side. */
export function wrapDegrees(degrees: number): number {
  return Math.abs(degrees) <= 180 ? degrees : degrees - 360 * Math.round(degrees / 360);
}
