import type { Ellipsoid, Unit } from "../../core/crs.js";
import { createSurface, enlargedEllipsoid } from "../../geodesy/surface.js";
import { nameKey } from "../catalogue/names.js";
import { checkedEllipsoid } from "../figures.js";
import type { Conversion } from "../methods/conversion.js";
import { roleOf } from "../methods/parameters.js";
import { badSyntax } from "./refusals.js";

const VARIATION = /^(transversemercator|lambertconformalconic)(wisconsincounty|minnesota(?:dot|county))variation$/;
const ELEVATION = "Average Elevation (system unit)";
const GEOID_HEIGHT = "Average Geoid Height (meters)";

/**
 * Autodesk's methods for the county grids of Wisconsin and Minnesota, as a plain method and the figure that it works on.
 * Wisconsin's add the height to both semi-axes (Vonderohe 2020, eq. 10). Minnesota's Lambert adds it to the semi-major
 * axis and keeps the flattening, and its transverse Mercator is scaled to the height at the origin.
 */
export function countyVariation(
  given: Conversion,
  ellipsoid: Ellipsoid,
  unit: Unit,
): { conversion: Conversion; figure: Ellipsoid } | undefined {
  const [, family, state] = VARIATION.exec(nameKey(given.method)) ?? [];
  if (!family) return undefined;
  const inWisconsin = state === "wisconsincounty";
  const heights = (inWisconsin ? [ELEVATION, GEOID_HEIGHT] : [ELEVATION]).map((name) => {
    const parameter = given.parameters.find(([each]) => nameKey(each) === nameKey(name));
    if (!parameter) throw badSyntax(`The projection "${given.method}" lacks its parameter "${name}".`);
    return parameter;
  });
  const height = heights[0][1] * unit.size + (heights[1]?.[1] ?? 0);
  const parameters = given.parameters.filter((parameter) => !heights.includes(parameter));
  const isConic = family === "lambertconformalconic";
  const conversion = { ...given, method: isConic ? "Lambert_Conformal_Conic" : "Transverse_Mercator", parameters };
  if (inWisconsin) return { conversion, figure: checkedEllipsoid(enlargedEllipsoid(ellipsoid, height)) };
  if (isConic) return { conversion, figure: checkedEllipsoid({ a: ellipsoid.a + height, f: ellipsoid.f }) };
  const radius = createSurface(ellipsoid).normalRadius(parameters.find(([name]) => roleOf(name) === "lat_0")?.[1] ?? 0);
  // A stated scale of 1 is only a filler. Any other meets this one, and is refused.
  const rest = parameters.filter(([name, value]) => roleOf(name) !== "k_0" || value !== 1);
  return {
    conversion: { ...conversion, parameters: [["Scale_Factor", 1 + height / radius], ...rest] },
    figure: ellipsoid,
  };
}
