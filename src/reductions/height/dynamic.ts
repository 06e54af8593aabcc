import { GroundgridError } from "../../core/errors.js";

/** GRS 80's normal gravity at latitude 45°, in m/s². */
const STANDARD_GRAVITY = 9.806199203;
/** Helmert's mean gravity along the plumb line exceeds that at the surface by this much for each metre of height, in s⁻². */
const MEAN_GRADIENT = 4.24e-7;

/**
 * The dynamic height of a point, which is the same all over a still lake: its geopotential number over standard gravity.
 * `orthometric` is its Helmert orthometric height in metres, and `gravity` is measured at the point, in m/s².
 */
export function orthometricToDynamic(orthometric: number, gravity: number): number {
  check(orthometric, gravity);
  return (orthometric * (gravity + MEAN_GRADIENT * orthometric)) / STANDARD_GRAVITY;
}

/** The inverse of {@link orthometricToDynamic}. */
export function dynamicToOrthometric(dynamic: number, gravity: number): number {
  check(dynamic, gravity);
  const geopotential = dynamic * STANDARD_GRAVITY;
  return (2 * geopotential) / (gravity + Math.sqrt(gravity * gravity + 4 * MEAN_GRADIENT * geopotential));
}

function check(height: number, gravity: number): void {
  if (!(Math.abs(height) < 1e5)) throw new GroundgridError("BAD_OBSERVATION", `${height} is not a height in metres.`);
  if (!(gravity > 9.7 && gravity < 9.9)) {
    const reason = `Gravity at the Earth's surface is near 9.8 m/s², not ${gravity}. Divide gals by 100, and milligals by 100,000.`;
    throw new GroundgridError("BAD_OBSERVATION", reason);
  }
}
