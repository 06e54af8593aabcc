import { describe, expect, it } from "vitest";
import { coordinateSystem } from "../../src/crs/coordinate-system.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { toEsriWkt } from "../../src/crs/write/esri.js";
import { nearestStandard } from "../../src/design/refit.js";

/** The largest distance between two grids' coordinates over an extent, in metres. */
function gap(one, other, [west, south, east, north]) {
  let worst = 0;
  for (let i = 0; i <= 20; i++) {
    for (let j = 0; j <= 20; j++) {
      const place = [west + (((east - west + 360) % 360) * i) / 20, south + ((north - south) * j) / 20];
      const [a, b] = [one, other].map((crs) => coordinateSystem(crs).pointFromGeodetic(...place));
      worst = Math.max(worst, Math.hypot(a[0] - b[0], a[1] - b[1]) * one.unit.size);
    }
  }
  return worst;
}

describe("nearestStandard", () => {
  // The extents are the counties' areas of use in EPSG, and the scales are in Vonderohe (2020), Tables 3 and 6.
  it.each([
    ["ESRI:103841", "EPSG:8101", [-88.55, 42.84, -88.06, 43.2], "tmerc", 1.0000346179],
    ["ESRI:103847", "EPSG:8198", [-89.79, 43.28, -89, 43.65], "lcc", 1.00003498],
  ])("turns %s into %s within 5 mm", (old, successor, county, method, scale) => {
    const { crs, misfit } = nearestStandard(parseCrs(old), county);
    expect(crs.projection.method).toBe(method);
    expect(crs.projection.ellipsoid).toBeUndefined();
    expect(crs.projection.parameters.k_0).toBeCloseTo(scale, 7);
    expect(gap(crs, parseCrs(successor), county)).toBeLessThan(0.005);
    expect(misfit).toBeLessThan(0.005);
  });

  const town = [-4.56, 40.66, -4.48, 40.72];
  const cone = "+lat_p=41.5 +lon_p=-3 +z_k=1.5 +lat_0=40.7 +lon_0=-4.4 +h_0=1100";
  it.each([
    ["+proj=chs_tm +lon_0=-4.5 +h_0=1100 +x_0=500000", town, "tmerc", 0.003],
    ["+proj=chs_tm_exact +lon_0=-3 +lat_0=40 +h_0=1100 +k_0=0.9996 +units=us-ft", town, "tmerc", 0.003],
    ["+proj=chs_lcc +lon_0=-4 +lat_0=39 +lat_1=40 +lat_2=42 +h_0=1100", town, "lcc", 0.003],
    ["+proj=chs_lcc +lon_0=-70 +lat_1=-33 +h_0=2000", [-70.1, -33.1, -70, -33], "lcc", 0.006],
    ["+proj=chs_merc +lat_ts=40.7 +h_0=1100", town, "merc", 0.003],
    ["+proj=chs_merc +k_0=1.0002 +h_0=1100", town, "lcc", 0.004],
    ["+proj=chs_tm +lon_0=180 +h_0=300", [179.9, -17, -179.9, -16.8], "tmerc", 0.003],
    ["+proj=chs_tm +lon_0=0 +h_0=300 +pm=paris", [2.3, 48.8, 2.4, 48.9], "tmerc", 0.001],
    [`+proj=oblique_conic ${cone}`, town, undefined, 0.003],
    ["+proj=gen_conformal +lat_0=40 +lon_0=-4 +c=9", town, undefined, 0.001],
    ["+proj=gen_conformal +lat_0=40 +lon_0=-4 +c=12", [-5, 39, -3, 41], "sterea", 0.05],
  ])("stands in for %s, as a .prj says it, within the misfit that it states", (text, extent, method, bound) => {
    const original = parseCrs(`${text} +ellps=GRS80`);
    const { crs, misfit } = nearestStandard(original, extent);
    if (method) expect(crs.projection.method).toBe(method);
    expect(misfit).toBeLessThan(bound);
    expect(gap(original, parseCrs(toEsriWkt(crs)), extent)).toBeCloseTo(misfit, 4);
  });

  it.each(["+proj=chs_tm +lon_0=-4.5 +h_0=1100", `+proj=oblique_conic ${cone}`])(
    "fits %s at a point, or at none",
    (text) => {
      const original = parseCrs(`${text} +ellps=GRS80`);
      const point = [-4.5, 40.7, -4.5, 40.7];
      expect(gap(original, nearestStandard(original, point).crs, point)).toBeLessThan(1e-4);
      expect(nearestStandard(original, null).misfit).toBeLessThan(1e-4);
    },
  );

  it("leaves a standard grid alone", () => {
    const utm = parseCrs("EPSG:25830");
    expect(nearestStandard(utm, town)).toEqual({ crs: utm, misfit: 0 });
  });

  it("refuses an extent that the grid does not cover", () => {
    expect(() => nearestStandard(parseCrs("+proj=chs_tm +lon_0=0 +h_0=100"), [89, 0, 90, 1])).toThrow(/does not cover/);
  });
});
