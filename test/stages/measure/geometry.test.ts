import { expect, it } from "vitest";
import { checkGeometry, heightsAt, measureArea, measureLength } from "../../../src/stages/measure/geometry.js";
import { box, geodesicRing, line, polygon, ring } from "../../support/measure.js";

it("measures one geometry, on WGS 84 unless told otherwise", () => {
  const corners = box(-4.5, 40.7, -4.499, 40.701);
  expect(measureArea(polygon(corners))).toEqual({ area_ell: expect.closeTo(geodesicRing(corners).area, 4) });
  expect(measureLength(polygon(corners))).toEqual({ len_ell: expect.closeTo(geodesicRing(corners).perimeter, 6) });
  expect(measureArea(line([0, 0], [1, 1]), { height: 5 })).toEqual({ area_ell: null, area_gnd: null, h_mean: null });

  const square = polygon(box(499_950, 4.5e6, 500_050, 4_500_100).map((at) => [...at, 1000]));
  const areas = measureArea(square, { crs: "EPSG:25830", height: "z", areaUnit: "ha", sigma: 0.1 });
  expect(areas.area_gnd).toBeCloseTo(((1 + 1000 / 6_374_860) / 0.9996) ** 2, 8);
  expect(areas).toMatchObject({ area_grid: 1, h_mean: 1000, area_sd: expect.closeTo(0.001415, 6) });
});

it("adds up the polygons of a collection, and passes warnings on", () => {
  const geometries = [polygon(box(0, 0, 10, 10)), line([0, 0], [3, 4]), polygon(box(20, 0, 30, 5))];
  const heard = [];
  const options = { crs: "EPSG:3857", onWarning: ({ code }) => heard.push(code) };
  expect(measureArea({ type: "GeometryCollection", geometries }, options).area_grid).toBe(150);
  expect(measureLength({ type: "GeometryCollection", geometries }, options).len_grid).toBe(75);
  expect(heard).toEqual(["WEB_MERCATOR_AREA"]);
});

it.each([
  ["BAD_COORDINATE", polygon(box(4e5, 4e6, 5e5, 5e6)), {}],
  ["BAD_GEOJSON", { type: "Feature" }, {}],
  ["HEIGHT_MISSING", polygon(box(0, 0, 1, 1)), { height: "z" }],
  ["BAD_OPTION", polygon(box(0, 0, 1, 1)), { height: { dem: "dem.tif" } }],
  ["BAD_OPTION", polygon(box(0, 0, 1, 1)), { height: "z", crs: "EPSG:4326+5773" }],
])("throws %s", (code, geometry, options) => {
  expect(() => measureArea(geometry, options)).toThrow(expect.objectContaining({ code }));
});

it("returns a geometry's fault", () => {
  expect(checkGeometry(polygon(box(0, 0, 1, 1)))).toBeNull();
  expect(checkGeometry(polygon(ring(0, 0, 2, 2, 2, 0, 0, 2))).message).toMatch(
    /^The outer ring crosses itself at \(1, 1\)/,
  );
  expect(checkGeometry({ type: "Polygon" }).code).toBe("BAD_GEOJSON");
});

it("gives ellipsoidal heights at positions", async () => {
  // echo 500160 4500110 0 | cct -t0 +proj=pipeline +step +inv +proj=utm +zone=30 +step +proj=vgridshift +grids=egm96_15.gtx +multiplier=1
  const found = await heightsAt(
    [
      [500_160, 4_500_110, 800],
      [500_160, 4_500_110],
    ],
    { crs: "EPSG:25830+5782", height: "z" },
  );
  expect(found).toEqual([expect.closeTo(800 + 52.4919, 2), null]);
});
