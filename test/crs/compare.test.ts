import { describe, expect, test } from "vitest";
import { utmCrs } from "../../src/crs/catalogue/utm.js";
import { adoptFrame, sameCrs } from "../../src/crs/compare.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { esriBase } from "./support.js";

test.each([
  ["EPSG:32630", "+proj=utm +zone=30 +datum=WGS84", true],
  ["EPSG:25832", "EPSG:3044", true],
  ["EPSG:4326", "EPSG:4979", true],
  ["EPSG:3857", "ESRI:102113", true],
  ["+proj=lcc +lat_1=40 +lat_2=42", "+proj=lcc +lat_1=42 +lat_2=40 +lat_0=0 +k=1", true],
  ["+proj=merc +R=6370000 +lat_ts=60", "+proj=merc +R=6370000 +k=0.5", true],
  ["EPSG:32630", "EPSG:25830", false],
  ["EPSG:3857", "EPSG:3395", false],
  ["EPSG:4326", "+proj=longlat +ellps=WGS84", false],
  ["EPSG:26918+5703", "EPSG:26918+6360", false],
  ["EPSG:7912@2010", "EPSG:7912@2020", false],
  ["+proj=tmerc +units=ft", "+proj=tmerc +units=us-ft", false],
  ["+proj=tmerc", "+proj=tmerc +x_0=0.0001", false],
  ["+proj=tmerc", "+proj=tmerc +axis=wsu", false],
  ["+proj=chs_tm +h_0=1000", "+proj=chs_tm_exact +h_0=1000", false],
  [esriBase("北京"), esriBase("西安"), false],
])("sameCrs(%s, %s) is %s", (a, b, same) => {
  expect([sameCrs(parseCrs(a), parseCrs(b)), sameCrs(parseCrs(b), parseCrs(a))]).toEqual([same, same]);
});

describe("adoptFrame", () => {
  const adopted = (terms) => adoptFrame(parseCrs(`+proj=tmerc ${terms}`), parseCrs("EPSG:4258"));

  test.each([
    ["", undefined],
    ["+ellps=GRS80", undefined],
    ["+ellps=WGS84", 6378137],
    ["+a=6379137 +b=6357752.314", 6379137],
    ["+a=6378500 +rf=298.257222101", 6378500],
  ])("%j takes the frame, and projects on its own figure", (terms, figure) => {
    const { frame, ellipsoid, projection } = adopted(terms);
    expect([frame.id, ellipsoid.name, projection.ellipsoid?.a]).toEqual(["EPSG:6258", "GRS 1980", figure]);
  });

  test.each(["intl", "krass", "WGS72", "GRS67", "bessel"])("+ellps=%s is another ellipsoid", (name) => {
    expect(adopted(`+ellps=${name}`).frame).toBeUndefined();
  });

  test("a named datum is kept", () => expect(adopted("+datum=NAD83").frame.id).toBe("EPSG:6269"));
});

test("a UTM zone has its registered code where there is one", () => {
  expect(utmCrs(parseCrs("EPSG:4258"), 32, false).id).toBe("EPSG:25832");
  expect(utmCrs(parseCrs("EPSG:3857"), 19, true).id).toBe("EPSG:32719");
  expect(utmCrs(parseCrs("EPSG:4258"), 1, true)).toMatchObject({
    name: "ETRS89 / UTM zone 1S",
    frame: { id: "EPSG:6258" },
  });
});
