// Forward formulas (Snyder 1987) for three methods of which proj4's own are millimetres out. Its series for the meridian
// arc stops short, and its polar equal-area radius is a difference that cancels near the pole.
import { DEGREES_PER_RADIAN } from "../core/units.js";
import { eccentricitySquared } from "../geodesy/ellipsoid.js";
import type { Surface } from "../geodesy/surface.js";
import { sinDeg } from "../geodesy/trig.js";
import type { Parameters } from "./mapping.js";
import type { Direction } from "./through-proj4.js";

export function equidistantConic({ lat_0 = 0, lat_1 = 0, lat_2 = 0 }: Parameters, surface: Surface): Direction {
  const [arc0, arc1, arc2] = [lat_0, lat_1, lat_2].map((lat) => surface.meridianArc(lat));
  const shrink = surface.parallelRadius(lat_1) - surface.parallelRadius(lat_2);
  const n = Math.abs(lat_1 - lat_2) < 1e-3 ? sinDeg((lat_1 + lat_2) / 2) : shrink / (arc2 - arc1);
  const apex = arc1 + surface.parallelRadius(lat_1) / n;
  return (lambda, phi) => {
    const radius = apex - surface.meridianArc(phi * DEGREES_PER_RADIAN);
    return { x: radius * Math.sin(n * lambda), y: apex - arc0 - radius * Math.cos(n * lambda) };
  };
}

/** The American polyconic. */
export function polyconic({ lat_0 = 0 }: Parameters, surface: Surface): Direction {
  const arc0 = surface.meridianArc(lat_0);
  return (lambda, phi) => {
    const half = (lambda * Math.sin(phi)) / 2;
    const chord = lambda * surface.parallelRadius(phi * DEGREES_PER_RADIAN) * (half === 0 ? 1 : Math.sin(half) / half);
    return {
      x: chord * Math.cos(half),
      y: surface.meridianArc(phi * DEGREES_PER_RADIAN) - arc0 + chord * Math.sin(half),
    };
  };
}

/** The polar aspect of Lambert's azimuthal equal-area: a parallel becomes the circle with the area of its cap. */
export function polarEqualArea({ lat_0 = 90 }: Parameters, { ellipsoid }: Surface): Direction {
  const side = Math.sign(lat_0);
  const e2 = eccentricitySquared(ellipsoid);
  const e = Math.sqrt(e2);
  return (lambda, phi) => {
    const sin = side * Math.sin(phi);
    const versine = 2 * Math.sin((Math.PI / 2 - side * phi) / 2) ** 2;
    const ratio = versine / (1 - e2 * sin);
    const cap =
      (versine * (1 + e2 * sin)) / (1 - e2 * sin * sin) + (1 - e2) * (e === 0 ? ratio : Math.atanh(e * ratio) / e);
    const radius = ellipsoid.a * Math.sqrt(cap);
    return { x: radius * Math.sin(lambda), y: -side * radius * Math.cos(lambda) };
  };
}
