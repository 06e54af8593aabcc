import { describe, expect, test } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { crsText } from "../../../src/crs/write/text.js";
import { readCrsRecord } from "../../../src/io/crs/record.js";
import { transformPoint } from "../../../src/stages/reproject/point.js";
import { caseText, esriBase, esriGrid, expectPoint, UTM_30 } from "../support.js";

describe("grids that PROJ 9.1 can't compute", () => {
  // Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True), in PROJ 9.5.1.
  test.each([
    ["EPSG:9549", [5.62, 45.58], [56586.126646, 94774.372657]],
    ["EPSG:10258", [9.46, 56.81], [-56050.988623, 201870.7785]],
    ["EPSG:10262", [14.79, 55.25], [-27590.844297, 33453.158328]],
    ["EPSG:10266", [12.38, 55.73], [125755.544357, 83084.063448]],
    ["EPSG:10622", [-122.4, 37.64], [-3425.032012, 2735.543935]],
    ["EPSG:27701", [1.61, 13.99], [3470975.323507, 6665629.929535]],
    ["EPSG:27702", [-180, -51.13], [3714266.977, -933401.063013]],
    ["EPSG:27703", [79.49, 55.33], [3422789.891603, 5828788.902643]],
    ["EPSG:27704", [-14.25, 67.34], [4269157.117155, 4180877.241875]],
    ["EPSG:27705", [-180, 65.39], [5379347.887006, 8476956.003366]],
    ["EPSG:27706", [122.34, -3.07], [5956354.610935, 9452331.475967]],
    ["EPSG:27707", [-91.75, 3.26], [3733201.277476, 7359962.931699]],
  ])("%s", expectPoint);

  test("polar stereographic variant C has the false northing that Esri's variant B of it has", () => {
    for (const code of ["EPSG:2985", "EPSG:2986"])
      expect(parseCrs(code).projection.parameters.y_0).toBeCloseTo(-2299363.4878, 3);
  });
});

describe("the equidistant cylindrical", () => {
  // a·λ, and GeodSolve's length of the meridian to 55°. On the sphere, a·φ.
  const ELLIPSOIDAL = [1113194.907933, 6097230.313124];
  const SPHERICAL = [1113194.907933, 6122571.99363];
  const esri = (method) =>
    esriGrid(esriBase("D_WGS_1984", '"WGS_1984",6378137.0,298.257223563'), method, { Central_Meridian: 0 });

  test.each([
    ["+proj=eqc +ellps=WGS84", ELLIPSOIDAL],
    ["EPSG:4087", ELLIPSOIDAL],
    [esri("Equidistant_Cylindrical_Ellipsoidal"), ELLIPSOIDAL],
    ["+proj=eqc +R=6378137", SPHERICAL],
    ["EPSG:32662", SPHERICAL],
    ["ESRI:54001", SPHERICAL],
    [esri("Equidistant_Cylindrical"), SPHERICAL],
  ])("%s", (text, xy) => expectPoint(text, [10, 55], xy));

  test.each(["+proj=eqc +lon_0=3 +datum=WGS84", "+proj=eqc +lon_0=3 +spherical +datum=WGS84", "+proj=eqc +R=6371000"])(
    "%s is stored as itself",
    (text) => expect(sameCrs(readCrsRecord({ crs: crsText(parseCrs(text)) }).crs, parseCrs(text))).toBe(true),
  );

  test("one that version 0.1 stored is still spherical", () => {
    const { crs } = readCrsRecord({ version: 1, crs: "+proj=eqc +datum=WGS84 +units=m" });
    expect(transformPoint([10, 55], { from: "EPSG:4326", to: crs }).y).toBeCloseTo(SPHERICAL[1], 4);
  });
});

describe("what today's ArcGIS writes", () => {
  test("Finland's grid is EPSG:3067", () => expect(parseCrs(caseText("arcgis-finland.prj")).id).toBe("EPSG:3067"));

  test.each([
    ["Marco_Geocentrico_Nacional_de_Referencia_2018", [-74, 4.6]],
    ["Japanese_Geodetic_Datum_2024", [139.7, 35.7]],
    ["ETRS89-NOR_[EUREF89]", [10.7, 59.9]],
    ["Uzbekistan_Geodetic_Datum_2024", [69.2, 41.3]],
    ["World_Geodetic_System_1984_(G2296)", [0, 0]],
  ])("%s reaches plain WGS 84, with no shift", (datum, point) => {
    const { x, y } = transformPoint(point, { from: esriBase(datum), to: "EPSG:4326" });
    expect([x, y]).toEqual(point.map((value) => expect.closeTo(value, 8)));
  });

  test("a country's ETRS89 under its new name is the datum that it was", () => {
    expect(parseCrs(esriBase("ETRS89-SWE [SWEREF99]")).frame.id).toBe("EPSG:6619");
  });

  test("its WKT2 gives a false origin in metres, with no unit, on a grid in feet", () => {
    const text = `PROJCRS["x",BASEGEOGCRS["GCS",DATUM["D_NAD_1983_2011",ELLIPSOID["GRS_1980",6378137.0,298.257222101]]],
      CONVERSION["c",METHOD["Transverse_Mercator"],PARAMETER["False_Easting",30480.0],PARAMETER["Central_Meridian",-83.0]],
      CS[Cartesian,2],AXIS["Easting (X)",east],AXIS["Northing (Y)",north],LENGTHUNIT["Foot",0.3048]]`;
    expectPoint(text, [-83, 0], [100000, 0]);
  });
});

describe("what version 0.1 wrote", () => {
  test.each([
    ["ESRI:9709", "EPSG:9709"],
    ["ESRI:20002", "ESRI:20002"],
  ])("the code %s is %s", (code, id) => expect(parseCrs(code).id).toBe(id));

  test("a .prj on the datum that its code has since left is still that code", () => {
    const origin = {
      ...UTM_30,
      False_Easting: 5e6,
      False_Northing: 2e6,
      Central_Meridian: -73,
      Scale_Factor: 0.9992,
      Latitude_Of_Origin: 4,
    };
    const crs = parseCrs(
      esriGrid(esriBase("D_MAGNA"), "Transverse_Mercator", origin, undefined, "MAGNA-SIRGAS_Origen-Nacional"),
    );
    expect([crs.id, crs.doubts, sameCrs(crs, parseCrs("EPSG:9377"))]).toEqual(["EPSG:9377", undefined, true]);
  });
});
