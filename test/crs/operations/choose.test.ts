import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { toWkt2 } from "../../../src/crs/write/wkt2.js";
import { PointTransformer } from "../../../src/stages/reproject/point.js";
import { metresApart } from "../../support/apart.js";
import { scratch } from "../../support/run.js";
import { casePath, caseText, esriBase } from "../support.js";

function run(from, to, point, options) {
  const warnings = {};
  const onWarning = ({ code, message }) => Object.assign(warnings, { [code]: message });
  const transformer = new PointTransformer({ from, to, onWarning, ...options });
  const { x, y } = transformer.transform(point);
  return { at: [x, y], operation: transformer.operation, warnings };
}

describe("a stated shift", () => {
  const own = caseText("own-shift.prj");
  const GRID_POINT = [3500000, 5500000];
  const coded = own.trim().replace(/]$/, ',AUTHORITY["EPSG","31467"]]');

  test.each([
    ["TOWGS84", own],
    ["a BOUNDCRS, whose source has a code", toWkt2(parseCrs(coded))],
    ["a compound CRS", `COMPD_CS["x",${own},VERT_CS["h",VERT_DATUM["d",2005],UNIT["metre",1]]]`],
    ["TOWGS84 beside a code that the rest contradicts", coded.replace("31467", "31468")],
  ])("is used: %s", (_, text) => {
    // cs2cs, given the same text.
    expect(metresApart(run(text, "EPSG:4326", GRID_POINT).at, [8.998968666, 49.636714071])).toBeLessThan(1e-4);
  });

  test("gives way to a stated code, with a warning where the two differ", () => {
    const { operation, warnings } = run(coded, "EPSG:4326", GRID_POINT);
    expect([operation.code, warnings.STATED_SHIFT_UNUSED]).toEqual(["EPSG:1777", expect.stringContaining("582, 105")]);
    const agreeing = coded.replace(/TOWGS84\[.*?]/, "TOWGS84[598.1,73.7,418.2,0.202,0.045,-2.455,6.7]");
    expect(run(agreeing, "EPSG:4326", GRID_POINT).warnings.STATED_SHIFT_UNUSED).toBeUndefined();
  });

  test("of zeros counts on a geocentric frame, and on an old one gives way with a warning", () => {
    const zeros = (datum, spheroid) => esriBase(datum, spheroid).replace("]],", "],TOWGS84[0,0,0]],");
    expect(run(zeros("D_North_American_1983_HARN"), "EPSG:4326", [-105, 40]).at).toEqual([-105, 40]);
    const ed50 = zeros("D_European_1950", '"International_1924",6378388.0,297.0');
    expect(run(ed50, "EPSG:4326", [-3.7, 40.4]).warnings.STATED_SHIFT_UNUSED).toMatch(/habit/);
  });
});

describe("a grid", () => {
  const [BRITISH, ETRS89] = [
    [400000, 300000],
    [-2.001430556, 52.597798398],
  ];

  test("is advised by EPSG's operation and its agency's file", () => {
    expect(run("EPSG:27700", "EPSG:4258", BRITISH).warnings.BETTER_OPERATION).toMatch(
      /EPSG:7709.*OSTN15_NTv2_OSGBtoETRS\.gsb/,
    );
  });

  test.each([undefined, "EPSG:7709", "ESRI:108057"])("runs as its header says, under the operation %s", (operation) => {
    const options = { operation, shiftGrid: casePath("osgb-patch.gsb") };
    expect(metresApart(run("EPSG:27700", "EPSG:4258", BRITISH, options).at, ETRS89)).toBeLessThan(1e-4);
    expect(run("EPSG:4258", "EPSG:27700", ETRS89, options).at).toEqual(
      BRITISH.map((value) => expect.closeTo(value, 3)),
    );
  });

  test("whose header joins other frames than its name does is not given that operation's accuracy", () => {
    const shiftGrid = join(scratch(), "BETA2007.gsb");
    copyFileSync(casePath("osgb-patch.gsb"), shiftGrid);
    const { operation, warnings } = run("EPSG:4314", "EPSG:4258", [-2, 52.6], { shiftGrid });
    expect([operation.accuracy, warnings.GRID_DIRECTION_ASSUMED]).toEqual([null, expect.stringContaining("OSGB36")]);
  });
});

describe("between realisations", () => {
  test.each([
    ["EPSG:4152", "EPSG:6318", [-105, 40], /nadcon5/],
    ["EPSG:4269", "EPSG:4617", [-75.7, 45.4], /ON83CSv1/],
    ["EPSG:4674", "EPSG:5360", [-70.6, -33.4], /epoch/],
    ["EPSG:4617", "EPSG:6318", [-75.7, 45], /epoch/],
    ["EPSG:4152", "EPSG:6322", [-157.9, 21.3], /nadcon5/],
    ["EPSG:4269", "EPSG:8255", [-100, 52], /grid|epoch/],
  ])("%s to %s takes no detour, and says what is needed", (from, to, point, needed) => {
    for (const epoch of [undefined, 2020]) {
      const { at, warnings } = run(from, to, point, { epoch });
      expect(metresApart(at, point)).toBeLessThan(1e-6);
      expect(warnings.BETTER_OPERATION).toMatch(needed);
    }
  });

  test("the grid that is advised for one version leads on to the whole, with nothing added", () => {
    const shiftGrid = join(scratch(), "ON83CSv1.GSB");
    copyFileSync(casePath("osgb-patch.gsb"), shiftGrid);
    const [whole, version] = ["EPSG:4617", "EPSG:8240"].map((to) => run("EPSG:4269", to, [-2, 52.6], { shiftGrid }));
    expect(metresApart(whole.at, version.at)).toBeLessThan(1e-6);
  });

  test("frames that do differ keep their shift", () => {
    expect(metresApart(run("EPSG:4617", "EPSG:4747", [-60, 70]).at, [-60, 70])).toBeGreaterThan(1);
  });
});

test.each([
  ["ESRI:9898", "EPSG:4181", "EPSG:4258", [6.1, 49.6], "EPSG:9898"],
  ["ESRI:108120", "EPSG:4274", "EPSG:4326", [-8, 39.5], "ESRI:108120"],
])("--operation still takes %s of the earlier tables", (operation, from, to, point, code) => {
  expect(run(from, to, point, { operation }).operation.code).toBe(code);
});
