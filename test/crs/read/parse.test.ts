import { describe, expect, test } from "vitest";
import { registeredCrs } from "../../../src/crs/catalogue/registered.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { WGS84_CRS } from "../../../src/crs/wgs84.js";
import { expectPoint, expectRefusal } from "../support.js";

describe("codes", () => {
  test.each([
    [" epsg:25830\n", "EPSG:25830"],
    ["25830", "EPSG:25830"],
    ["urn:ogc:def:crs:EPSG::25830", "EPSG:25830"],
    ["urn:x-ogc:def:crs:EPSG:6.18.3:25830", "EPSG:25830"],
    ["http://www.opengis.net/def/crs/EPSG/0/25830", "EPSG:25830"],
    ["http://www.opengis.net/gml/srs/epsg.xml#25830", "EPSG:25830"],
    ["+init=epsg:25830 +no_defs", "EPSG:25830"],
    ["urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"],
    ["https://www.opengis.net/def/crs/OGC/1.3/CRS84", "EPSG:4326"],
    ["OGC:CRS84", "EPSG:4326"],
    ["CRS:84", "EPSG:4326"],
    ["OGC:CRS84h", "EPSG:4979"],
    ["EPSG:28992+5709", "EPSG:7415"],
    ["urn:ogc:def:crs,crs:EPSG::25830,crs:EPSG::5782", "EPSG:25830+EPSG:5782"],
    ["EPSG:2192", "EPSG:2192"],
  ])("%j is %s", (text, id) => expect(parseCrs(text).id).toBe(id));

  test("the built-in WGS 84 is the catalogue's", () => expect(WGS84_CRS).toEqual(registeredCrs("EPSG:4326")));

  test("a code gives the frame, the area of use and any epoch", () => {
    expect(parseCrs("EPSG:25830")).toMatchObject({ frame: { id: "EPSG:6258" }, area: [-6, 35.26, 0.01, 80.49] });
    expect(parseCrs("EPSG:7912@2021.5")).toMatchObject({ epoch: 2021.5, vertical: { type: "ellipsoidal" } });
    expect(parseCrs("EPSG:10968").frame).toEqual({ name: "NATRF2022e2020", id: "EPSG:1422" });
  });

  test("heights have their own kind and unit", () => {
    const mixed = parseCrs("EPSG:26918+6360");
    expect([mixed.unit.size, mixed.vertical.unit.size, mixed.vertical.type]).toEqual([1, 1200 / 3937, "orthometric"]);
    expect(mixed.vertical.datum).toBe(parseCrs("EPSG:26918+5703").vertical.datum);
    expect(parseCrs("EPSG:25832+7837").vertical.type).toBe("normal");
    expect(parseCrs("EPSG:4326+5715").vertical.unit.size).toBe(-1);
  });

  test.each([
    ["EPSG:99999", "CRS_UNKNOWN", /EPSG:99999 is not in the catalogue/],
    ["EPSG:103841", "CRS_UNKNOWN", /Did you mean ESRI:103841/],
    ["EPSG:4978", "CRS_UNSUPPORTED", /geocentric/],
    ["EPSG:5703", "CRS_UNSUPPORTED", /heights alone/],
    ["EPSG:25830+4326", "CRS_UNSUPPORTED", /not a vertical CRS/],
    ["EPSG:22300", "CRS_UNSUPPORTED", /Tunisia Mining Grid/],
    ["EPSG:31300", "CRS_UNSUPPORTED", /EPSG:31370/],
    ["EPSG:9311", "CRS_UNSUPPORTED", /sphere only/],
    ["EPSG:7912@soon", "CRS_SYNTAX", /is not a CRS/],
    ["", "CRS_SYNTAX", /empty/],
    ["Projection    UTM\nZone 10", "CRS_SYNTAX", /ArcInfo/],
  ])("%j is refused", expectRefusal);
});

describe("PROJ strings", () => {
  // The same GDAL points as in coordinate-system.test.ts.
  test.each([
    ["+proj=utm +zone=30 +ellps=GRS80 +units=m +no_defs +type=crs", [-4.5, 41], [373845.667672216, 4539840.58237576]],
    [
      "proj=etmerc lon_0 = 3dW k=0.9996 x_0=5e5 a=6378137 rf=298.257222101",
      [-4.5, 41],
      [373845.667672216, 4539840.58237576],
    ],
    [
      `+proj=lcc +lat_0=40d10' +lon_0=-74 +lat_1=41d2 +lat_2=40d40'0"N +x_0=300000 +datum=NAD83 +units=us-ft`,
      [-73.9, 40.7],
      [1011978.07676434, 194321.165971139],
    ],
    ["+proj=tmerc +axis=wsu +lon_0=29 +ellps=WGS84", [28.5, -26], [50059.2513200753, 2876930.32529362]],
  ])("%s", expectPoint);

  test("a datum, a shift or a grid makes a frame, and an ellipsoid alone does not", () => {
    expect(parseCrs("+proj=longlat +datum=OSGB36").frame.id).toBe("EPSG:6277");
    expect(parseCrs("+proj=longlat +ellps=intl +towgs84=-87,-98,-121").frame.toWgs84).toEqual([
      -87, -98, -121, 0, 0, 0, 0,
    ]);
    expect(parseCrs("+proj=longlat +ellps=bessel +nadgrids=BETA2007.gsb").frame.grids).toEqual(["BETA2007.gsb"]);
    expect(parseCrs("+proj=longlat +ellps=intl").frame).toBeUndefined();
  });

  test("the old spelling of Web Mercator is Web Mercator", () => {
    const crs = parseCrs("+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +k=1 +units=m +nadgrids=@null +wktext");
    expect([crs.projection.method, crs.frame.id, crs.ellipsoid.f]).toEqual(["webmerc", "EPSG:6326", 1 / 298.257223563]);
  });

  test.each([
    ["+proj=tmerc +lon0=3", "CRS_UNSUPPORTED", /\+lon0/],
    ["+proj=tmerc +h_0=100", "CRS_UNSUPPORTED", /\+h_0/],
    ["+proj=utm +zone=30 +x_0=0", "CRS_UNSUPPORTED", /\+x_0/],
    ["+proj=longlat +lon_wrap=180", "CRS_UNSUPPORTED", /\+lon_wrap/],
    ["+proj=nonesuch", "CRS_UNSUPPORTED", /nonesuch/],
    ["+proj=tmerc +ellps=GRS81", "CRS_UNSUPPORTED", /GRS81/],
    ["+proj=tmerc +a=6378.137", "CRS_UNSUPPORTED", /not the Earth's/],
    ["+proj=utm +zone=30 +geoidgrids=local.gtx", "CRS_UNSUPPORTED", /--geoid/],
    ["+proj=pipeline +step +proj=utm", "CRS_UNSUPPORTED", /pipeline/],
    ["+proj=utm", "CRS_SYNTAX", /\+zone/],
    ["+proj=utm +zone=61", "CRS_UNKNOWN", /61/],
    ["+proj=tmerc +lon_0=3,5", "CRS_SYNTAX", /3,5/],
    ["+proj=tmerc +x_0", "CRS_SYNTAX", /x_0 needs a number/],
    ["+proj=tmerc +k=1 +k_0=0.9996", "CRS_SYNTAX", /twice/],
    ["+proj=tmerc +towgs84=1,2", "CRS_SYNTAX", /three or seven/],
    ["+proj=tmerc +units=ft +to_meter=1", "CRS_SYNTAX", /disagree/],
    ["+proj=tmerc +datum=WGS84 +ellps=bessel", "CRS_CONFLICT", /WGS 84/],
  ])("%j is refused", expectRefusal);
});
