// Two methods (Snyder 1987) that lay off the meridian arc at its true length. proj4's series for that arc stops short,
// which puts its own formulas for them up to 5 mm out.
import type { Surface } from "../geodesy/surface.js";
import { DEGREES, sinDeg } from "../geodesy/trig.js";
import type { Parameters } from "./mapping.js";
import type { Direction } from "./through-proj4.js";

export function equidistantConic({ lat_0 = 0, lat_1 = 0, lat_2 = 0 }: Parameters, surface: Surface): Direction {
  const [arc0, arc1, arc2] = [lat_0, lat_1, lat_2].map((lat) => surface.meridianArc(lat));
  const shrink = surface.parallelRadius(lat_1) - surface.parallelRadius(lat_2);
  const n = Math.abs(lat_1 - lat_2) < 1e-3 ? sinDeg((lat_1 + lat_2) / 2) : shrink / (arc2 - arc1);
  const apex = arc1 + surface.parallelRadius(lat_1) / n;
  return (lambda, phi) => {
    const radius = apex - surface.meridianArc(phi * DEGREES);
    return { x: radius * Math.sin(n * lambda), y: apex - arc0 - radius * Math.cos(n * lambda) };
  };
}

/** The American polyconic. */
export function polyconic({ lat_0 = 0 }: Parameters, surface: Surface): Direction {
  const arc0 = surface.meridianArc(lat_0);
  return (lambda, phi) => {
    const half = (lambda * Math.sin(phi)) / 2;
    const chord = lambda * surface.parallelRadius(phi * DEGREES) * (half === 0 ? 1 : Math.sin(half) / half);
    return { x: chord * Math.cos(half), y: surface.meridianArc(phi * DEGREES) - arc0 + chord * Math.sin(half) };
  };
}
