import { expect, test } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { PointTransformer } from "../../../src/stages/reproject/point.js";
import { caseText, esriBase, esriGrid, UTM_30 } from "../support.js";

const utm = ({ datum = "D_ETRS_1989", spheroid, unit, name = "ETRS_1989_UTM_Zone_30N", ...changes }) =>
  esriGrid(esriBase(datum, spheroid), "Transverse_Mercator", { ...UTM_30, ...changes }, unit, name);
const mercator = caseText("mercator-misnamed.prj");

test.each([
  ["a method", mercator, "EPSG:3395", /name of EPSG:3857.*definition was taken/],
  ["an old Web Mercator", mercator.replace(/WGS_1984_Web\w+/, "WGS_84_Pseudo_Mercator"), "EPSG:3857", /name was taken/],
  ["a meridian", utm({ Central_Meridian: 3 }), "EPSG:25831", /name of EPSG:25830.*which is EPSG:25831/],
  ["a datum", utm({ datum: "D_WGS_1984" }), undefined, /is on WGS 84, not ETRS89/],
  ["a unit", utm({ unit: '"Foot",0.3048' }), undefined, /unit foot, not metre/],
  [
    "a code",
    utm({ name: "Mine", False_Easting: 0 }).replace(/]$/, ',AUTHORITY["EPSG","25830"]]'),
    undefined,
    /code EPSG:25830/,
  ],
  ["a unit's size", utm({ name: "Mine", unit: '"Foot_US",0.3048' }), undefined, /"Foot_US" is given the size 0.3048/],
  ["an ellipsoid", utm({ name: "Mine", spheroid: '"Bessel",6377397.155,299.1528128' }), undefined, /GRS 1980/],
  ["a prime meridian", utm({ name: "Mine" }).replace("Greenwich", "Paris"), "EPSG:25830", /"Paris" is put at 0/],
])("where a name disagrees with %s, it says so, and which was taken", (_, text, id, words) => {
  const crs = parseCrs(text);
  expect([crs.id, crs.doubts]).toEqual([id, [expect.stringMatching(words)]]);
});

test.each([utm({}), utm({ name: "Mine", False_Easting: 0 }), utm({ name: "ETRS89 / UTM zone 30N" })])(
  "no doubt is raised by %s",
  (text) => expect(parseCrs(text).doubts).toBeUndefined(),
);

test("a grid that is its name's but for rounding takes the code, and keeps its values", () => {
  const crs = parseCrs(utm({ False_Easting: 500000.001 }));
  expect([crs.id, crs.doubts, crs.projection.parameters.x_0]).toEqual(["EPSG:25830", undefined, 500000.001]);
});

test.each(["from", "to"])("a run warns of a doubt in its %s", (side) => {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  new PointTransformer({ from: "EPSG:4326", to: "EPSG:4326", [side]: mercator, onWarning }).transform([10, 50]);
  expect(codes).toEqual(["CRS_MISNAMED"]);
});
