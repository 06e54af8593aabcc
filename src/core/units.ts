export const RADIANS_PER_DEGREE = Math.PI / 180;
export const DEGREES_PER_RADIAN = 180 / Math.PI;
export const RADIANS_PER_ARCSECOND = RADIANS_PER_DEGREE / 3600;
export const DEGREES_PER_GON = 0.9;

export const METRES_PER_FOOT = 0.3048;
export const METRES_PER_US_FOOT = 1200 / 3937;

/** An angle in degrees, brought into [-180, 180]. One that is there already keeps its bits. */
export function wrapDegrees(degrees: number): number {
  return degrees >= -180 && degrees <= 180 ? degrees : degrees - 360 * Math.round(degrees / 360);
}
