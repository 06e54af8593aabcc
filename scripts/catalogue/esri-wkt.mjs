// What the catalogue takes from an entry of Esri's lists, whose WKT is all of one regular shape.

export const tidy = (value) => Number(value.toPrecision(15));
export const datumNameOf = ({ wkt }) => /DATUM\["([^"]*)"/.exec(wkt)[1];

export function ellipsoidIn({ wkt }) {
  const [, name, a, inverseFlattening] = /SPHEROID\["([^"]*)",([^,]*),([^\]]*)\]/.exec(wkt);
  return { name, a: Number(a), inverseFlattening: Number(inverseFlattening) };
}

export function isOnEarth(entry) {
  return !entry.wkt.includes("SPHEROID") || Math.abs(ellipsoidIn(entry).a - 6.375e6) < 2e4;
}

/** The sizes of the units in a WKT, in order: radians for an angle, and metres. */
export const unitsIn = (wkt) => [...wkt.matchAll(/\bUNIT\["[^"]*",([^\]]*)\]/g)].map((match) => Number(match[1]));

/** A grid's unit, method and parameters, in degrees and metres. */
export function gridIn(wkt) {
  const [angle, length] = unitsIn(wkt);
  if (Math.abs(angle - Math.PI / 180) > 1e-12) throw new Error(`This is not in degrees: ${wkt}`);
  const parameters = [...wkt.matchAll(/PARAMETER\["([^"]*)",([^\]]*)\]/g)].map(
    ([, name, value]) => `${name}=${tidy(value * (name.startsWith("False_") ? length : 1))}`,
  );
  return { unit: tidy(length), method: /PROJECTION\["([^"]*)"/.exec(wkt)[1], parameters: parameters.join(",") };
}

/** The first letters of the directions of a grid's axes. */
export const directionsIn = ({ wkt2 }) =>
  [...wkt2.matchAll(/AXIS\["[^"]*",(\w)/g)]
    .slice(-2)
    .map((match) => match[1])
    .join("");

/** The tallest of its areas of use, in the shape of a row of PROJ's extents. */
export function extentIn({ extent }) {
  const [{ areaname, llon, slat, rlon, nlat }] = extent.toSorted((a, b) => b.nlat - b.slat - (a.nlat - a.slat));
  const name = areaname.replaceAll("~", "°");
  return { name, description: name, west_lon: llon, south_lat: slat, east_lon: rlon, north_lat: nlat };
}
