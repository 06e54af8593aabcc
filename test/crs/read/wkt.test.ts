import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GroundgridError } from "../../../src/core/errors.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { toWkt2 } from "../../../src/crs/write/wkt2.js";
import { DEGREE, esriBase, esriGrid, expectPoint, expectRefusal, UTM_30 } from "../support.js";

const ETRS89 = esriBase("D_ETRS_1989");
const WGS84 = esriBase("D_WGS_1984", '"WGS_1984",6378137,298.257223563');
const UTM = esriGrid(ETRS89, "Transverse_Mercator", UTM_30);

describe("WKT1", () => {
  test("a .prj that matches a registered CRS is that CRS, whatever its name, case and padding", () => {
    for (const text of [UTM, `\ufeff${UTM.toLowerCase()}\r\n\0`, UTM.replaceAll("[", " (\n").replaceAll("]", ")")]) {
      expect(parseCrs(text)).toEqual(parseCrs("EPSG:25830"));
    }
  });

  test("a code that the definition contradicts is dropped", () => {
    const crs = parseCrs(`${UTM.replace("500000", "400000").slice(0, -1)},AUTHORITY["EPSG","25830"]]`);
    expect([crs.id, crs.area, crs.projection.parameters.x_0]).toEqual([undefined, undefined, 400000]);
  });

  test("a false origin is in the grid's unit, and a rounded US foot is not the international one", () => {
    const longIsland = { False_Easting: 984250, Central_Meridian: -74, Latitude_Of_Origin: 40.16666666666666 };
    const parallels = { Standard_Parallel_1: 40.66666666666666, Standard_Parallel_2: 41.03333333333333 };
    const inUnit = (unit) =>
      parseCrs(
        esriGrid(esriBase("D_North_American_1983"), "Lambert_Conformal_Conic", { ...longIsland, ...parallels }, unit),
      );
    expect(inUnit('"Foot_US",0.30480061').id).toBe("EPSG:2263");
    expect(inUnit('"Foot",0.3048').projection.parameters.x_0).toBeCloseTo(299999.4, 8);
  });

  test.each([2.337229166666667, 2.5969213])("NTF on the Paris meridian at %d is NTF (Paris)", (paris) => {
    const base = esriBase(
      "D_NTF",
      '"Clarke_1880_IGN",6378249.2,293.4660212936265',
      `PRIMEM["Paris",${paris}],UNIT["Grad",0.01570796326794897]`,
    );
    const zone = { False_Easting: 6e5, False_Northing: 22e5, Central_Meridian: 0, Scale_Factor: 0.99987742 };
    const crs = parseCrs(
      esriGrid(base, "Lambert_Conformal_Conic", { ...zone, Standard_Parallel_1: 52, Latitude_Of_Origin: 52 }),
    );
    expect([crs.id, crs.frame.id]).toEqual(["EPSG:27572", "EPSG:6807"]);
  });

  test.each([
    ["D_Korea_Geodetic_Datum_2002", undefined, { name: "KGD2002", id: "EPSG:6737" }],
    ["European_Terrestrial_Reference_System_1989", undefined, { name: "ETRS89", id: "EPSG:6258" }],
    ["D_NAD_1983_HARN_Adj_MN_Elsewhere", '"Raised",6378500,298.257222101', { name: "NAD83(HARN)", id: "EPSG:6152" }],
    ["NAD83", undefined, { name: "NAD83", id: "EPSG:6269" }],
    ["D_unknown", undefined, undefined],
    ["D_GRS_1980", undefined, undefined],
    ["D_Mine_Survey", undefined, { name: "D_Mine_Survey" }],
    ["D_WGS_1984", '"Bessel",6377397.155,299.1528128', { name: "D_WGS_1984" }],
  ])("the datum %s on %s", (datum, spheroid, frame) =>
    expect(parseCrs(esriBase(datum, spheroid)).frame).toEqual(frame),
  );

  test("TOWGS84 stays on the frame", () => {
    const crs = parseCrs(
      `GEOGCS["x",DATUM["European_Datum_1950",SPHEROID["i",6378388,297],TOWGS84[-87,-98,-121]],${DEGREE}]`,
    );
    expect(crs.frame).toEqual({ name: "ED50", id: "EPSG:6230", toWgs84: [-87, -98, -121, 0, 0, 0, 0] });
  });

  // GDAL's points for EPSG:2053 and EPSG:3857.
  test("ArcGIS's negative scale turns a grid to west and south", () => {
    const lo29 = esriGrid(WGS84, "Transverse_Mercator", { Central_Meridian: 29, Scale_Factor: -1 });
    for (const text of [lo29, "ESRI:102487"]) expectPoint(text, [28.5, -26], [50059.2513200753, 2876930.32529362]);
  });

  test("Web Mercator is known under its old disguises", () => {
    const named = esriGrid(
      WGS84,
      "Mercator",
      { central_meridian: 0, standard_parallel_1: 0 },
      undefined,
      "WGS_84_Pseudo_Mercator",
    );
    const sphere = esriGrid(WGS84, "Mercator_1SP", { semi_major: 6378137, semi_minor: 6378137, central_meridian: 0 });
    for (const text of [named, sphere]) expectPoint(text, [20, 45], [2226389.81586547, 5621521.48619207]);
    expect(parseCrs(named.replace("Pseudo", "World")).id).toBe("EPSG:3395");
  });

  test("both dialects' compound forms give the vertical CRS", () => {
    const foot = 'UNIT["Foot_US",0.3048006096012192]';
    const esri = `${UTM},VERTCS["NAVD_1988",VDATUM["North_American_Vertical_Datum_1988"],PARAMETER["Direction",1.0],${foot}]`;
    const ogc = `COMPD_CS["c",${UTM},VERT_CS["h",VERT_DATUM["North American Vertical Datum 1988",2005],${foot},AXIS["Up",UP]]]`;
    for (const text of [esri, ogc]) expect(parseCrs(text).id).toBe("EPSG:25830+EPSG:6360");
  });

  test("heights whose datum's name is also their ensemble's are told by their own", () => {
    const heights = (name) =>
      parseCrs(`${UTM},VERTCS["${name}",VDATUM["Dansk_Vertikal_Reference_1990"],UNIT["Meter",1.0]]`).vertical.id;
    expect(["DVR90", "DVR90(2000)_height"].map(heights)).toEqual(["EPSG:5799", "EPSG:10482"]);
  });

  test.each([
    [esriGrid(ETRS89, "Transverse_Mercator", { ...UTM_30, Rotation: 2 }), "CRS_UNSUPPORTED", /Rotation = 2/],
    [esriGrid(ETRS89, "Cassini", UTM_30), "CRS_UNSUPPORTED", /Scale_Factor = 0.9996/],
    [esriGrid(ETRS89, "Fuller", {}).replace(",,", ","), "CRS_UNSUPPORTED", /"Fuller"/],
    [esriGrid(ETRS89, "Transverse_Mercator", { False_Easting: 0 }), "CRS_SYNTAX", /Central_Meridian/],
    [`${UTM},VERTCS["h",VDATUM["d"],PARAMETER["Vertical_Shift",3.0]]`, "CRS_UNSUPPORTED", /Vertical_Shift = 3/],
    ['LOCAL_CS["Site",UNIT["Meter",1]]', "CRS_UNSUPPORTED", /no tie to the Earth/],
    [UTM.slice(0, -30), "CRS_SYNTAX", /cut short/],
    [UTM.replace("500000", "half"), "CRS_SYNTAX", /"half" where a number/],
    ["A[".repeat(5000), "CRS_SYNTAX", /nested/],
  ])("bad WKT %# is refused", expectRefusal);
});

describe("WKT2", () => {
  const ed50 = `GEOGCRS["ED50",DATUM["European Datum 1950",ELLIPSOID["International 1924",6378388,297]],CS[ellipsoidal,2],
    AXIS["lat",north],AXIS["lon",east],ANGLEUNIT["degree",0.0174532925199433]]`;
  const bound = (target, method) => `BOUNDCRS[SOURCECRS[${ed50}],TARGETCRS[${target}],ABRIDGEDTRANSFORMATION["t",
    METHOD["${method}"],PARAMETER["X-axis translation",-131],PARAMETER["Z-axis rotation",0.5],PARAMETER["Scale difference",1.0000094]]]`;

  test("a bound CRS gives its shift in the position-vector convention", () => {
    expect(parseCrs(bound(WGS84, "Position Vector transformation")).frame.toWgs84).toEqual([
      -131, 0, 0, 0, 0, 0.5, 9.4,
    ]);
    expect(parseCrs(bound(WGS84, "Coordinate Frame rotation")).frame.toWgs84).toEqual([-131, 0, 0, 0, 0, -0.5, 9.4]);
    expectRefusal(bound(ETRS89, "Position Vector transformation"), "CRS_UNSUPPORTED", /only a shift to WGS 84/);
    expectRefusal(bound(WGS84, "Molodensky-Badekas"), "CRS_UNSUPPORTED", /Molodensky-Badekas/);
  });

  test("coordinate metadata gives the epoch", () => {
    expect(parseCrs(`COORDINATEMETADATA[${ed50},EPOCH[2016.47]]`)).toMatchObject({ id: "EPSG:4230", epoch: 2016.47 });
  });
});

describe("PROJJSON", () => {
  const metres = (name, value) => ({ name, value, unit: "metre" });
  const json = {
    type: "ProjectedCRS",
    name: "Zone 30",
    base_crs: {
      datum_ensemble: { name: "ETRS89", ellipsoid: { semi_major_axis: 6378137, semi_minor_axis: 6356752.31414 } },
    },
    conversion: {
      method: { name: "Transverse Mercator", id: { authority: "EPSG", code: 9807 } },
      parameters: [
        { name: "Longitude of natural origin", value: -3, unit: "degree" },
        { name: "Scale factor at natural origin", value: 0.9996, unit: "unity" },
        metres("False easting", 500000),
      ],
    },
    coordinate_system: { axis: ["east", "north"].map((direction) => ({ direction, unit: "metre" })) },
  };

  test("is read as its WKT2 would be", () => expect(parseCrs(JSON.stringify(json)).id).toBe("EPSG:25830"));

  test.each([
    ['{"type": "FeatureCollection"}', "CRS_UNSUPPORTED", /FeatureCollection/],
    ['{"type": "ProjectedCRS"', "CRS_SYNTAX", /not valid JSON/],
    ['{"type": "ProjectedCRS"}', "CRS_SYNTAX", /has no/],
  ])("%s is refused", expectRefusal);

  test("damaged text of any kind is read or refused, and never crashes", () => {
    const texts = [
      UTM,
      JSON.stringify(json),
      toWkt2(parseCrs("EPSG:7415")),
      "+proj=lcc +lat_1=40 +pm=paris +towgs84=1,2,3",
    ];
    const damage = fc.tuple(
      fc.constantFrom(...texts),
      fc.nat(),
      fc.nat(30),
      fc.constantFrom("", "0", '"', "]", ",", "-", "null"),
    );
    const property = fc.property(damage, ([text, place, length, insert]) => {
      const at = place % text.length;
      try {
        return parseCrs(text.slice(0, at) + insert + text.slice(at + length)).unit.size > 0;
      } catch (error) {
        return error instanceof GroundgridError;
      }
    });
    fc.assert(property, { seed: 7, numRuns: 600 });
  });
});
