import { describe, expect, test } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { coordinateSystem } from "../../../src/crs/coordinate-system.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { toEsriWkt } from "../../../src/crs/write/esri.js";
import { toWkt2 } from "../../../src/crs/write/wkt2.js";
import { caseText, esriBase, esriGrid, expectPoint, expectRefusal } from "../support.js";

const at = (text, lon, lat) => coordinateSystem(parseCrs(text)).pointFromGeodetic(lon, lat);
const near = (xy, digits) => xy.map((value) => expect.closeTo(value, digits));

test("Esri's Local is the local orthographic, and is written as it was read", () => {
  const text = caseText("local.prj");
  // PROJ 9.5.1, given the same text.
  expectPoint(text, [-104.99, 40.01], [10593.389992, 21269.190763]);
  const crs = parseCrs(text);
  expect(coordinateSystem(crs).projection.conformal).toBe(false);
  for (const write of [toEsriWkt, toWkt2]) expect(sameCrs(parseCrs(write(crs)), crs)).toBe(true);
});

describe("Autodesk's county variations", () => {
  const county = (method, parameters) => esriGrid(esriBase("HARN/WI"), method, parameters);
  const ELEVATION = "Average Elevation (system unit)";

  test("Wisconsin's transverse Mercator", () => {
    const text = caseText("autodesk-county.prj");
    expect(at(text, -89.8, 44.3)).toEqual(near([552364.683, 109433.043], 3));
    expect(parseCrs(text).frame.name).toBe("NAD83(HARN)");
  });

  test("Wisconsin's Lambert is Esri's Columbia County", () => {
    const text = county("Lambert Conformal Conic, Wisconsin County Variation", {
      false_easting: 169164.338328677,
      central_meridian: -89.3944444444444,
      latitude_of_origin: 42.4583333333333,
      standard_parallel_1: 43.3333333333333,
      standard_parallel_2: 43.5916666666667,
      "Average Geoid Height (meters)": -34.99,
      [ELEVATION]: 274.321,
    });
    expect(at(text, -89.2, 43.5)).toEqual(near(at("ESRI:103847", -89.2, 43.5), 4));
  });

  test("Minnesota's Lambert is Esri's Anoka County", () => {
    const text = county("Lambert Conformal Conic, Minnesota DOT Variation", {
      false_easting: 152400.30480061,
      false_northing: 30480.0609601219,
      central_meridian: -93.2666666666667,
      latitude_of_origin: 45.0352777777778,
      "Northern Standard Parallel": 45.3666666666667,
      "Southern Standard Parallel": 45.0666666666667,
      [ELEVATION]: 281.941,
    });
    expect(at(text, -93.2, 45.3)).toEqual(near(at("ESRI:103608", -93.2, 45.3), 4));
  });

  test("Minnesota's transverse Mercator is scaled to its height", () => {
    const origin = { false_easting: 1e5, scale_factor: 1, central_meridian: -93.5, latitude_of_origin: 47 };
    const method = "Transverse Mercator, Minnesota DOT Variation";
    // proj +proj=tmerc, with k = 1 + 400/ν at 47°.
    expectPoint(county(method, { ...origin, [ELEVATION]: 400 }), [-93.2, 47.3], [122690.183185, 33397.874078]);
    expectRefusal(county(method, origin), "CRS_SYNTAX", /Average Elevation/);
  });
});

describe("GeoTools' semi-axes", () => {
  const text = caseText("geotools-mercator.prj");

  test.each([
    ["semi_minor alone", text],
    ["both", text.replace('PARAMETER["semi_minor"', 'PARAMETER["semi_major", 6378137.0], $&')],
    ["Mercator_1SP on the sphere", text.replace("Popular Visualisation Pseudo Mercator", "Mercator_1SP")],
  ])("%s is Web Mercator", (_, each) => {
    expect(parseCrs(each)).toMatchObject({ id: "EPSG:3857" });
    expect(parseCrs(each).doubts).toBeUndefined();
    expect(at(each, -4, 40)).toEqual(near([-445277.963, 4865942.28], 2));
  });
});

describe("a datum is written with its own prime meridian", () => {
  test.each([toEsriWkt, toWkt2])("%o", (write) => {
    const crs = parseCrs("+proj=utm +zone=31 +frame=EPSG:6807");
    const back = parseCrs(write(crs));
    expect([back.primeMeridian, back.projection.parameters.lon_0]).toEqual(near([2.33722917, 0.66277083], 9));
    expect(sameCrs(back, crs)).toBe(true);
    expect(parseCrs(write(parseCrs("+proj=longlat +frame=EPSG:6807"))).id).toBe("EPSG:4275");
  });
});
