import { DEGREES_PER_RADIAN } from "../core/units.js";

// A turn has 1,024 steps. A step is exact in binary, so taking whole steps off an angle loses nothing. The table runs
// a quarter turn further, so that a cosine is the sine 256 steps on.
const SINES = new Float64Array(1280);
for (let step = 0; step <= 256; step++) {
  const sine = step <= 128 ? Math.sin((step * Math.PI) / 512) : Math.cos(((256 - step) * Math.PI) / 512);
  SINES[512 + step] = SINES[1024 - step] = 0 - sine;
  SINES[step] = SINES[512 - step] = sine;
}
SINES.copyWithin(1024, 0, 256);

/** The sine of an angle in degrees: within 2e-16, exact at right angles, and a few times as fast as `Math.sin`. */
export function sinDeg(angle: number): number {
  const steps = Math.floor(angle * (1024 / 360) + 0.5);
  return turned(steps & 1023, (angle - steps * (360 / 1024)) * (Math.PI / 180));
}

/** The cosine of an angle in degrees, as good as {@link sinDeg}. */
export function cosDeg(angle: number): number {
  const steps = Math.floor(angle * (1024 / 360) + 0.5);
  return turned((steps + 256) & 1023, (angle - steps * (360 / 1024)) * (Math.PI / 180));
}

/** The sine of a whole number of steps plus `rest` radians, which is half a step at most. */
function turned(step: number, rest: number): number {
  const square = rest * rest;
  const sine = SINES[step];
  const ahead = SINES[step + 256] * rest;
  return sine + (ahead + square * (ahead * (square * (1 / 120) - 1 / 6) + sine * (square * (1 / 24) - 0.5)));
}

/** Puts the sine in `out[0]` and the cosine in `out[1]`, for little more than the cost of one. As good as {@link sinDeg}. */
export function sinCosDeg(angle: number, out: Float64Array): void {
  // V8 always inlines a function this short, so the angle is never boxed, however busy the calling loop is.
  out[0] = angle;
  sinCosInPlace(out);
}

function sinCosInPlace(out: Float64Array): void {
  const angle = out[0];
  const steps = Math.floor(angle * (1024 / 360) + 0.5);
  const rest = (angle - steps * (360 / 1024)) * (Math.PI / 180);
  const square = rest * rest;
  const sinRest = rest + rest * square * (square * (1 / 120) - 1 / 6);
  const cosRestLessOne = square * (square * (1 / 24) - 0.5);
  const sine = SINES[steps & 1023];
  const cosine = SINES[(steps & 1023) + 256];
  out[0] = sine + (cosine * sinRest + sine * cosRestLessOne);
  out[1] = cosine + (cosine * cosRestLessOne - sine * sinRest);
}

/** The angle of the vector (x, y) from the x axis, in degrees. */
export function atan2Deg(y: number, x: number): number {
  return Math.atan2(y, x) * DEGREES_PER_RADIAN;
}
