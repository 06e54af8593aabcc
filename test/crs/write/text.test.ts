import { describe, expect, test } from "vitest";
import { sameCrs } from "../../../src/crs/compare.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { toEsriWkt } from "../../../src/crs/write/esri.js";
import { toProjString } from "../../../src/crs/write/proj.js";
import { crsText, geoJsonCrsName, isStandard } from "../../../src/crs/write/text.js";
import { toWkt2 } from "../../../src/crs/write/wkt2.js";
import { esriBase, esriGrid, UTM_30 } from "../support.js";

const STANDARD = [
  ...["EPSG:4326", "EPSG:4979", "EPSG:4807", "EPSG:10968", "EPSG:7415", "EPSG:2263+6360", "EPSG:4326+5715"],
  ...["EPSG:2053", "EPSG:2065", "EPSG:3000", "EPSG:3857", "EPSG:6201", "EPSG:6247", "EPSG:29873", "ESRI:103841"],
  "+proj=tmerc +lon_0=-4.5 +k=1.000157 +x_0=200000 +frame=EPSG:6258 +vertical=EPSG:5782",
  "+proj=lcc +lat_1=40 +lat_0=39 +k=1.0001 +a=6379388 +rf=297 +units=ft +frame=EPSG:6230",
  "+proj=omerc +lat_0=40 +lonc=5 +alpha=30 +gamma=10 +no_uoff +ellps=bessel +towgs84=598.1,73.7,418.2,0.2,0.04,-2.4,6.7",
  "+proj=sterea +lat_0=52 +lon_0=5 +ellps=bessel +nadgrids=rd.gsb +vunits=ft",
  "+proj=stere +lat_0=-90 +lat_ts=-70 +pm=12.5 +ellps=intl",
  esriGrid(esriBase("D_Mine_Survey"), "Transverse_Mercator", UTM_30),
];
const OURS = [
  "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000 +frame=EPSG:6258",
  "+proj=chs_lcc +lat_1=40 +h_0=2000 +units=us-ft +datum=NAD83",
  "+proj=oblique_conic +lat_p=46 +lon_p=24 +z_k=1.5 +lat_ts=47.5 +h_0=800 +frame=EPSG:6258",
  "+proj=gen_conformal +lat_0=46 +lon_0=-66 +c=12 +frame=EPSG:6140",
];

/** Checks that text reads back as the CRS, heights and stated shift included. */
function expectSame(text, crs) {
  const read = parseCrs(text);
  const extras = ({ vertical, frame }) => [vertical?.type, vertical?.unit.size, frame?.toWgs84, frame?.grids];
  expect(sameCrs(read, crs), text).toBe(true);
  expect(extras(read)).toEqual(extras(crs));
}

test.each(STANDARD)("%s is read back the same from every writer", (text) => {
  const crs = parseCrs(text);
  expect(isStandard(crs)).toBe(true);
  for (const write of [crsText, toEsriWkt, toWkt2, geoJsonCrsName]) expectSame(write(crs), crs);
});

test.each(OURS)("%s has exact text, but no .prj", (text) => {
  const crs = parseCrs(text);
  expect(isStandard(crs)).toBe(false);
  for (const write of [crsText, toWkt2]) expectSame(write(crs), crs);
  expect(() => toEsriWkt(crs)).toThrow(crs.projection.method);
});

describe("crsText", () => {
  test("is a code where one fits, with its epoch", () => {
    expect(crsText(parseCrs("+proj=utm +zone=30 +frame=EPSG:6258"))).toBe("EPSG:25830");
    expect(crsText(parseCrs("EPSG:7912@2021.5"))).toBe("EPSG:7912@2021.5");
  });

  test("keeps the epoch of any CRS", () => {
    const crs = { ...parseCrs(OURS[0]), epoch: 2020.25 };
    expect([crsText, toWkt2].map((write) => parseCrs(write(crs)).epoch)).toEqual([2020.25, 2020.25]);
  });

  test("does not trust a code that an edit has left behind", () => {
    const inFeet = { ...parseCrs("EPSG:25830"), unit: { name: "foot", size: 0.3048 } };
    expect(crsText(inFeet)).toMatch(/^\+proj=tmerc .*\+units=ft \+frame=EPSG:6258$/);
  });
});

test("a GeoJSON name is a URN, but not for a code that GDAL would swap or not know", () => {
  const nameOf = (text) => geoJsonCrsName(parseCrs(text));
  expect(nameOf("EPSG:25830")).toBe("urn:ogc:def:crs:EPSG::25830");
  expect(nameOf("EPSG:4326")).toBe("urn:ogc:def:crs:OGC:1.3:CRS84");
  for (const code of ["3410", "10968"]) expect(nameOf(`EPSG:${code}`)).not.toContain(`${code}]`);
});

test("a .prj is the one that GDAL writes", () => {
  // gdalsrsinfo -o wkt_esri --single-line EPSG:25830
  expect(toEsriWkt(parseCrs("EPSG:25830"))).toBe(
    'PROJCS["ETRS_1989_UTM_Zone_30N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],' +
      'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],' +
      'PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-3.0],' +
      'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]',
  );
});

test("a PROJ string for other software has none of our own terms", () => {
  expect(toProjString(parseCrs("EPSG:27572"))).toBe(
    "+proj=lcc +lat_0=46.8 +lon_0=0 +lat_1=46.8 +k_0=0.99987742 +x_0=600000 +y_0=2200000 +ellps=clrk80ign +pm=paris +units=m",
  );
});
