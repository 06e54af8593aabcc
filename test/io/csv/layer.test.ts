import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert } from "../../../src/jobs/convert/convert.js";
import { scratch } from "../../support/run.js";

/** Converts one file, and returns the folder, the output's text and the warnings' codes. */
async function run(content, options = {}, [from, to] = ["in.csv", "out.geojson"], folder = scratch()) {
  if (content !== null) writeFileSync(join(folder, from), content);
  const { warnings, features } = await convert(join(folder, from), join(folder, to), options);
  return { folder, features, text: readFileSync(join(folder, to), "utf8"), codes: warnings.map(({ code }) => code) };
}

async function read(content, options = {}) {
  const { text, codes } = await run(content, { from: "EPSG:25830", ...options });
  return {
    codes,
    text,
    rows: JSON.parse(text).features.map(({ geometry, properties }) => [geometry?.coordinates, properties]),
  };
}

const CLEAN = "id,name,x,y,h\n00123,Peña,440000.125,4470000.5,1250.25\n124,,440100,4470100,\n";
const ROWS = [
  [[440000.125, 4470000.5], { id: "00123", name: "Peña", h: 1250.25 }],
  [[440100, 4470100], { id: "124", name: null, h: null }],
];
const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

describe("reading points", () => {
  it.each([
    ["as they should be", CLEAN, []],
    ["a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, []],
    ["CR alone, and none at the end", CLEAN.trim().replaceAll("\n", "\r"), []],
    ["UTF-16 with tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"), []],
    ["Windows-1252", Buffer.from(CLEAN, "latin1"), ["ENCODING_GUESSED"]],
    ["semicolons and decimal commas", european, []],
    ["thousands set off", european.replace("440000,125", "440.000,125").replace("1250,25", "1.250,25"), []],
    ["a title and empty rows", `sep=;\nMarks, June;;\n\n${european.replaceAll("\n", "\n;;;;\n")}`, ["TITLE_SKIPPED"]],
    ["every cell in quotes", CLEAN.replace(/[^,\n]+/g, '"$&"'), []],
    ["blanks round the cells", CLEAN.replaceAll(",", " , "), []],
    ["empty columns at the end", CLEAN.replaceAll("\n", ",,\n"), []],
    ["other names", CLEAN.replace("x,y", "EASTING (m),Northing (m)"), []],
  ])("with %s", async (_, content, codes) => {
    expect(await read(content)).toMatchObject({ rows: ROWS, codes });
  });

  it("keeps what only looks like a number, mends a stray byte, and doubts a row of totals", async () => {
    const content = Buffer.from(
      'name,lots,x,y\nPe\xc3\xb1a-Do\xeb,"12,5",440000,4470000\nTotal,,440000,4470000\n',
      "latin1",
    );
    const { rows, codes } = await read(content);
    expect([rows[0][1], codes]).toEqual([{ name: "Peña-Doë", lots: "12,5" }, ["ENCODING_GUESSED", "TOTALS_ROW"]]);
  });

  it("takes the names of the columns from the options", async () => {
    expect((await read(CLEAN.replace("x,y", "Rechts,Hoch"), { xy: ["rechts", "hoch"] })).rows).toEqual(ROWS);
    expect((await read("7,4470000,440000,12\n", { columns: ["p", "n", "e", "z"] })).rows).toEqual([
      [[440000, 4470000, 12], { p: 7 }],
    ]);
  });

  it("reads degrees, minutes and seconds, and refuses a CRS that the names belie", async () => {
    const content = `Lat,Lon\n40°30'00"N,3°45'W\n`;
    expect((await read(content, { from: "EPSG:4258" })).rows).toEqual([[[-3.75, 40.5], {}]]);
    await expect(read(content)).rejects.toThrow(/longitude and latitude, but .* is a grid/);
  });

  it.each([
    ["x,y\n440000,4470000\n\n440000,north\n", /in\.csv, row 4, field "y": "north" is not a number/],
    ["x,y\n440000,\n", /row 2, field "y": One coordinate is missing/],
    ["x,y\n440000,5,4470000,5\n", /row 2: The row has 4 cells, and the header 2/],
    ["id,x,y\n1,440000,4470000\n2,44", /row 3: The row ends after 2 of 3 cells/],
    ["x;y\n440.125;4470000\n", /row 2, field "x": "440.125" could be/],
    ["x,X,y\n1,2,3\n", /both mean x/],
    ["1,440000,4470000\n", /No header was found.*--columns/],
    ["", /It is empty/],
    ['wkt\n"LINESTRING (1 2, 3)"\n', /row 2, field "wkt": The WKT has "\)" where it needs a number/],
  ])("refuses %j", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it("takes its CRS from a .prj, unless that is a shapefile's", async () => {
    await expect(run(CLEAN)).rejects.toThrow(/does not say its CRS\. Pass --from/);
    const folder = scratch();
    writeFileSync(join(folder, "in.prj"), "EPSG:25830");
    expect((await run(CLEAN, {}, undefined, folder)).text).toMatch(/EPSG::25830/);
    writeFileSync(join(folder, "in.shp"), "");
    await expect(run(CLEAN, { overwrite: true }, undefined, folder)).rejects.toThrow(/does not say its CRS/);
  });
});

describe("writing", () => {
  async function roundTrip(features, options = {}) {
    const json = `{"type":"FeatureCollection","features":[${features.map(([g, p = "{}"]) => `{"type":"Feature","geometry":${JSON.stringify(g)},"properties":${p}}`)}]}`;
    const there = await run(json, options, ["in.geojson", "out.csv"]);
    const back = await run(null, {}, ["out.csv", "back.geojson"], there.folder);
    return { ...there, back: back.text, returned: JSON.parse(back.text).features };
  }
  const point = { type: "Point", coordinates: [-3.123456789012345, 40.5, 650] };

  it("keeps text as text and numbers to the digit", async () => {
    const properties =
      '{"f":"=cmd()","g":"\'=1","code":"00123","t":"12","big":9007199254740993,"r":1.0,"s":"a,\\"b\\"\\n","__proto__":-5}';
    const { text, back, returned } = await roundTrip([[point, properties]]);
    expect(text).toContain(`-3.123456789012345,40.5,650.0,'=cmd(),''=1,"00123","12",9007199254740993,1.0,`);
    expect(back).toContain(properties);
    expect(returned[0].geometry).toEqual(point);
  });

  it("keeps a feature that has nothing, and an attribute named like a coordinate", async () => {
    const { returned, codes } = await roundTrip([[null], [point, '{"X":1}']]);
    expect(returned.map(({ geometry, properties }) => [geometry, properties])).toEqual([
      [null, { X_1: null }],
      [point, { X_1: 1 }],
    ]);
    expect(codes).toEqual(["FIELD_RENAMED"]);
  });

  it("holds lines and polygons as WKT", async () => {
    const square = (x, size) => [
      [x, x],
      [x + size, x],
      [x + size, x + size],
      [x, x + size],
      [x, x],
    ];
    const geometries = [
      point,
      null,
      {
        type: "MultiPoint",
        coordinates: [
          [1, 2],
          [3, 4],
        ],
      },
      {
        type: "LineString",
        coordinates: [
          [1, 2, 3],
          [4, 5, 6],
        ],
      },
      {
        type: "MultiLineString",
        coordinates: [
          [
            [1, 2],
            [3, 4],
          ],
          [
            [5, 6],
            [7, 8],
          ],
        ],
      },
      { type: "Polygon", coordinates: [square(0, 3), square(1, 1).reverse()] },
      { type: "MultiPolygon", coordinates: [[square(0, 3), square(1, 1).reverse()], [square(5, 1)]] },
    ];
    expect((await roundTrip(geometries.map((g) => [g]))).returned.map(({ geometry }) => geometry)).toEqual(geometries);
    await expect(roundTrip([[{ type: "GeometryCollection", geometries: [point] }]])).rejects.toThrow(
      /cannot hold a GeometryCollection/,
    );
  });

  it("records a grid that no other software knows", async () => {
    const to = "+proj=chs_tm +lon_0=-3 +h_0=650";
    const { folder } = await roundTrip([[point]], { to });
    const home = await run(null, { to: "EPSG:4326" }, ["out.csv", "home.geojson"], folder);
    expect(JSON.parse(home.text).features[0].geometry.coordinates).toEqual(
      point.coordinates.map((v) => expect.closeTo(v, 8)),
    );
  });
});
