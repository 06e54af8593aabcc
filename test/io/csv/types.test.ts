import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { convert, readLayer } from "../../../dist/index.js";
import { judge, plainSpelling, spellingOf } from "../../../src/io/csv/number-spelling.js";
import { collection, feature, point, workspace } from "../../support/layers.js";

const FROM = { from: "EPSG:25830" };

/** The first file's features, and the warnings of reading it. */
async function read(files, options = FROM) {
  const { path } = workspace(files);
  const { warnings, source } = await convert(path(Object.keys(files)[0]), path("out.geojson"), options);
  const { features } = JSON.parse(readFileSync(path("out.geojson"), "utf8"));
  return { features, source, rows: features.map((each) => each.properties), codes: warnings.map(({ code }) => code) };
}
const column = (cells) => `v,x,y\n${cells.map((cell) => `${cell},440100.5,4474200.5\n`).join("")}`;

describe("the type of a column", () => {
  it.each([
    ["12.1 12.10"],
    ["12E3 7E2"],
    ["1 1.0"],
    ["1e+05 100000"],
    ["1234567890123456781 5"],
    ["9007199254740993"],
    ["0.10000000000000000001 0.1"],
    ["12. 12"],
  ])("is text for %s", async (text) => {
    const cells = text.split(" ");
    expect((await read({ "in.csv": column(cells) })).rows.map(({ v }) => v)).toEqual(cells);
  });

  it.each([
    ["12.50 7.25"],
    ["1 2.5 3.25"],
    ["12.0 7.25 0.30000000000000004"],
    ["100 12.50 7.25"],
    ["900.0 905 910.5"],
    ["900 9.1e2"],
    ["0.5 1.5e-07"],
    ["77.900000000000006 1.500000000000000"],
    ["-0.00 0.00 -3.10"],
    ["9007199254740991"],
    ["1.20050E+03 8.3025E+02 9.710E+01"],
  ])("is a number for %s", async (text) => {
    const cells = text.split(" ");
    expect((await read({ "in.csv": column(cells) })).rows.map(({ v }) => v)).toEqual(cells.map(Number));
  });

  it("is never a number where two cells that differ would be one", () => {
    const cell = fc
      .stringMatching(/^-?(0|1|10|100)(\.[01]{1,2})?([eE][+-]?0?[012])?$/)
      .filter((text) => Number(text) !== 0);
    const property = fc.property(fc.uniqueArray(cell, { minLength: 2, maxLength: 3 }), (cells) => {
      if (judge(new Set(cells.map(spellingOf))) === "numbers")
        expect(new Set(cells.map(Number)).size).toBe(cells.length);
      for (const text of cells)
        expect([undefined, spellingOf(text)]).toContain(plainSpelling(Buffer.from(text), 0, text.length, 0x2e));
    });
    fc.assert(property, { seed: 12, numRuns: 5000 });
  });

  it.each(["12A", "007", "12.10", '"12"', " 12B"])("comes from all rows, where the last has %s", async (last) => {
    const text = `note,${column([...Array(12_000).fill("12.1"), last]).replaceAll(/\n(?=.)/g, '\n"a, ""b""",')}`;
    for (const files of [{ "in.csv": text }, { "in.csv.gz": gzipSync(text) }]) {
      const { rows } = await read(files);
      expect([rows[0].v, rows.at(-1).v]).toEqual(["12.1", last.replaceAll('"', "")]);
    }
    const [first] = await readLayer(Buffer.from(text), FROM).take(1).toArray();
    expect(first.properties.v).toBe("12.1");
  });

  it("stays a number through a long file with decimal commas", async () => {
    const { rows } = await read({
      "in.csv": `v;x;y\n${"7,25;440100,5;4474200,5\n".repeat(3000)}1.234,50;440100,5;4474200,5\n`,
    });
    expect([rows[0].v, rows.at(-1).v]).toEqual([7.25, 1234.5]);
  });
});

describe("a .csvt", () => {
  it("gives the types and the coordinates", async () => {
    const { features, codes } = await read({
      "in.csv":
        "parcel,zone,sold,on,Rechts,Hoch\n101,02,1,2024/02/29,440100.5,4474200.5\n102,n/a,0,,440200.5,4474300.5\n",
      "in.csvt": '"String(10)","Integer","Integer(Boolean)","Date","CoordX","CoordY"\r\n',
    });
    expect(features[0]).toEqual(
      feature(point(440100.5, 4474200.5), { parcel: "101", zone: 2, sold: true, on: "2024-02-29" }),
    );
    expect(features[1].properties).toEqual({ parcel: "102", zone: "n/a", sold: false, on: null });
    expect(codes).toEqual(["VALUE_KEPT_AS_TEXT"]);
  });

  it("names the column of WKT", async () => {
    const { features } = await read({ "in.csv": "n,outline\n1,POINT(440100 4474200)\n", "in.csvt": "String,WKT" });
    expect(features).toEqual([feature(point(440100, 4474200), { n: "1" })]);
  });

  it("is passed over, with a warning, where it has another count of columns", async () => {
    expect(await read({ "in.csv": column([5]), "in.csvt": "String" })).toMatchObject({
      rows: [{ v: 5 }],
      codes: ["TYPES_IGNORED"],
    });
  });

  it("is written where a type would be lost, and goes when none would", async () => {
    const layer = (...rows) => collection(rows.map((row) => feature(point(1, 2), row)));
    const rows = [
      { id: "101", sold: true, on: "2024-02-29", n: 1 },
      { id: "102", sold: false, on: null, n: 2.5 },
    ];
    const { path, text } = workspace({ "a.geojson": layer(...rows), "b.geojson": layer({ id: "A", n: 1 }) });
    await convert(path("a.geojson"), path("out.csv"));
    expect(text("out.csvt")).toBe('"CoordX","CoordY","String","Integer(Boolean)","Date","Real"\n');
    expect((await readLayer(path("out.csv")).toArray()).map((each) => each.properties)).toEqual(rows);
    await convert(path("b.geojson"), path("out.csv"), { overwrite: true });
    expect(existsSync(path("out.csvt"))).toBe(false);
  });
});

describe("a unit in a header", () => {
  it.each([
    ["Easting (ft),Northing (ft)", "EPSG:25830", /feet.*metre/],
    ["x_ft,y_ft", "EPSG:25830", /feet.*metre/],
    ["x [m],y [m]", "EPSG:2263", /metres.*foot/],
    ["x (intl ft),y (intl ft)", "EPSG:2263", /international feet.*US survey foot/],
    ["x,y (km)", "EPSG:25830", /kilometres.*metre/],
    ["x (deg),y (deg)", "EPSG:25830", /degrees.*metre/],
    ["lon (rad),lat (rad)", "EPSG:4326", /radians.*degree/],
  ])("%s is refused in %s", async (header, from, message) => {
    await expect(read({ "in.csv": `${header}\n1,2\n` }, { from })).rejects.toThrow(message);
  });

  it.each([
    ["Easting (ft),Northing (ft)", "EPSG:2263"],
    ["x_m,y_m", "EPSG:25830"],
    ["x (UTM),y (UTM)", "EPSG:25830"],
  ])("%s is read in %s", async (header, from) => {
    const { features } = await read({ "in.csv": `${header}\n440100,4474200\n` }, { from });
    expect(features[0].geometry).toEqual(point(440100, 4474200));
  });

  it("counts for columns that --xy names, and for Z", async () => {
    await expect(read({ "in.csv": "a_ft,b_ft\n1,2\n" }, { ...FROM, xy: ["a_ft", "b_ft"] })).rejects.toThrow(/feet/);
    expect((await read({ "in.csv": "x,y,z (ft)\n440100,4474200,9\n" })).codes).toEqual(["Z_UNIT"]);
  });
});

describe("a column of geometries", () => {
  const doubles = Buffer.from(Float64Array.of(440100, 4474200).buffer).toString("hex");
  it.each([
    ["geometry", "POINT (440100 4474200)", FROM],
    ["the_geom", "SRID=25830;POINT(440100 4474200)", {}],
    ["geom", `0101000020E6640000${doubles.toUpperCase()}`, {}],
    ["wkb_geometry", `\\x0101000000${doubles}`, FROM],
  ])("is read as %s", async (name, cell, options) => {
    const { features, source } = await read({ "in.csv": `ref,${name}\nA,\nB,${cell}\n` }, options);
    expect(features).toEqual([feature(null, { ref: "A" }), feature(point(440100, 4474200), { ref: "B" })]);
    expect(source.id).toBe("EPSG:25830");
  });

  it("finds an SRID that comes late, and refuses a second one", async () => {
    const text = `ref,geom\n${"A,\n".repeat(2500)}B,SRID=25830;POINT(440100 4474200)\n`;
    expect((await read({ "in.csv": text }, {})).source.id).toBe("EPSG:25830");
    const mixed = read({ "in.csv": `${text}C,SRID=4326;POINT(1 2)\n` }, {});
    await expect(mixed).rejects.toMatchObject({ code: "CRS_CONFLICT", row: 2503 });
  });

  it("may hold a collection", async () => {
    const { features } = await read({
      "in.csv": 'geometry\n"GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (1 2, 3 4))"\n',
    });
    expect(features[0].geometry.geometries).toEqual([
      point(1, 2),
      {
        type: "LineString",
        coordinates: [
          [1, 2],
          [3, 4],
        ],
      },
    ]);
  });

  it("gives way to coordinates, with a warning", async () => {
    const { codes } = await read({ "in.csv": 'x,y,geom\n440100,4474200,"LINESTRING(1 2,3 4)"\n' });
    expect(codes).toEqual(["COLUMNS_CHOSEN"]);
  });
});

it.each(["txt", "tsv", "dsv"])("reads and writes a .%s", async (extension) => {
  const { path, text } = workspace({ [`in.${extension}`]: "v\tx\ty\nA\t440100.5\t4474200.5\n" });
  await convert(path(`in.${extension}`), path(`out.${extension}`), FROM);
  expect(text(`out.${extension}`)).toBe(
    "x,y,v\n440100.5,4474200.5,A\n".replaceAll(",", extension === "tsv" ? "\t" : ","),
  );
});
