import { readFileSync } from "node:fs";
import { openDbf } from "shapefile";
import { describe, expect, test } from "vitest";
import { collection, feature, point, pointsWith, workspace } from "../support/layers.js";
import { groundgrid } from "../support/run.js";

const hex = (text) => Buffer.from(text, "hex");
const withProperties = (...rows) => ({ "in.geojson": collection(rows.map((row) => feature(point(1, 2), row))) });

/** A table as the `shapefile` package reads it. */
async function rowsOf(path) {
  const source = await openDbf(readFileSync(path), { encoding: "utf-8" });
  const rows = [];
  for (let row = await source.read(); !row.done; row = await source.read()) rows.push(row.value);
  return rows;
}

describe("code pages", () => {
  // The bytes are from glibc's iconv.
  test.each([
    ["utf8 \r\n", "c3817669", "Ávi"],
    ["88591", "c17669", "Ávi"],
    ["1252", "80", "€"],
    ["ANSI 1251", "cceef1", "Мос"],
    ["1250", "a3f3649f", "Łódź"],
    ["Big5", "a578a55f", "台北"],
    ["SJIS", "938c8b9e", "東京"],
    ["EUC-KR", "bcadbfef", "서울"],
    ["GBK", "b1b1bea9", "北京"],
    ["KOI8-R", "edcfd3", "Мос"],
    ["OEM 866", "8caee1", "Мос"],
  ])("a .cpg of %j", (cpg, bytes, text) => {
    const { read, convert } = workspace({
      ...pointsWith([["name", "C", 9]], [[hex(bytes)]], { language: 1 }),
      "in.cpg": cpg,
    });
    convert("in.shp", "copy.shp");
    expect(read("copy.shp").properties).toEqual([{ name: text }]);
  });

  test("the flag goes before the .cpg, the language byte before the text, and UTF-8 before 1252", () => {
    const name = (bytes, language, files, ...flags) => {
      const { properties, stderr } = workspace({
        ...pointsWith([["name", "C", 9]], [[hex(bytes)]], { language }),
        ...files,
      }).read("in.shp", ...flags);
      return [properties[0].name, stderr.includes("--encoding")];
    };
    expect(name("cceef1", 0, { "in.cpg": "1252" }, "--encoding", "1251")).toEqual(["Мос", false]);
    expect(name("cceef1", 201, {})).toEqual(["Мос", false]);
    expect(name("c3817669", 87, {})).toEqual(["Ávi", false]);
    expect(name("c17669", 0, {})).toEqual(["Ávi", true]);
    expect(name("c17669", 0, { "in.cpg": "UTF-8" })).toEqual(["Ávi", true]);
  });
});

test("null stays null, padding goes, and a date is the same day in any time zone", () => {
  const fields = [
    ["n", "N", 8, 2],
    ["d", "D", 8],
    ["b", "L", 1],
    ["t", "C", 6],
  ];
  const rows = [
    ["", "00000000", "?", ""],
    ["********", "", " ", "\0\0\0"],
    ["12,50\0\0\0", "20240229", "y", "a\0\0"],
    ["    -.50", "19691231", "F", " b"],
  ];
  const none = { n: null, d: null, b: null, t: null };
  const expected = [
    none,
    none,
    { n: 12.5, d: "2024-02-29", b: true, t: "a" },
    { n: -0.5, d: "1969-12-31", b: false, t: " b" },
  ];
  const { folder, path, read } = workspace(pointsWith(fields, rows));
  expect(read("in.shp").properties).toEqual(expected);
  for (const TZ of ["Pacific/Kiritimati", "Pacific/Pago_Pago"]) {
    const options = { cwd: folder, env: { ...process.env, TZ } };
    groundgrid(["convert", "in.shp", "a.geojson", "--overwrite"], options);
    groundgrid(["convert", "a.geojson", "b.shp", "--overwrite"], options);
    expect(read("b.shp").properties).toEqual(expected);
    expect(readFileSync(path("b.dbf"), "latin1")).toMatch(/d\0{10}D.*20240229/s);
  }
});

test("a deleted row goes with its shape, equal names are made unique, and a header may end in a line feed", () => {
  const files = pointsWith(
    [
      ["id", "N", 2],
      ["id", "N", 2],
    ],
    [
      ["1", "5"],
      ["2", "6"],
      ["3", "7"],
    ],
    { deleted: [1], terminator: 0x0a },
  );
  const { features, stderr } = workspace(files).read("in.shp");
  expect(features).toEqual([feature(point(0, 0), { id: 1, id_1: 5 }), feature(point(2, 0), { id: 3, id_1: 7 })]);
  expect(stderr).toMatch(/1 row.* deleted/);
});

describe("going to a DBF", () => {
  test("long names are shortened to unique ones, and nested values become JSON text", async () => {
    const { convert, path } = workspace(
      withProperties({ owner_name_first: "a", owner_name_last: "b", 지번주소: "c", tags: { a: [1, 2] } }),
    );
    const { stderr } = convert("in.geojson", "out.shp");
    expect(await rowsOf(path("out.dbf"))).toEqual([
      { owner_name: "a", owner_na_1: "b", 지번주: "c", tags: '{"a":[1,2]}' },
    ]);
    expect(stderr).toContain("owner_name_last → owner_na_1");
  });

  test("text over 254 bytes is refused, and is cut only when asked, between characters", async () => {
    const { run, convert, path } = workspace(withProperties({ note: "x" }, { note: "서".repeat(100) }));
    expect(run("convert", "in.geojson", "out.shp")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/feature 2, field "note": .*300 bytes.*--cut-text/),
    });
    expect(convert("in.geojson", "out.shp", "--cut-text").stderr).toContain("is cut");
    expect((await rowsOf(path("out.dbf")))[1].note).toBe("서".repeat(84));
  });

  test("a column's type and width come from all features", async () => {
    const rows = Array.from({ length: 100_000 }, () => ({ a: null, b: 1, c: 1 }));
    const { convert, path } = workspace(withProperties(...rows, { a: "late text", b: -2.125, c: "x" }));
    convert("in.geojson", "out.shp");
    const written = await rowsOf(path("out.dbf"));
    expect([written[0], written.at(-1)]).toEqual([
      { a: null, b: 1, c: "1" },
      { a: "late text", b: -2.125, c: "x" },
    ]);
  });
});

describe("values come out as they went in", () => {
  const properties = '{"code":"00123","share":"2:3","big":9007199254740993,"real":1.0,"__proto__":"p"}';
  const text = `{"type":"FeatureCollection","source":{"v":1.0},"features":[{"type":"Feature","id":9007199254740995,"note":[1.50],"properties":${properties},"geometry":{"type":"Point","coordinates":[1,2],"title":2.0}}],"after":true}`;

  test("in GeoJSON, with the id and every foreign member", () => {
    const { stdout } = workspace({ "in.geojson": text }).read("in.geojson", "--to", "EPSG:32631");
    for (const part of [
      properties,
      '"id":9007199254740995',
      '"note":[1.50]',
      '"source":{"v":1.0}',
      '"title":2.0',
      '"after":true',
    ])
      expect(stdout).toContain(part);
  });

  test("through a shapefile, which says what it cannot hold", () => {
    const { convert, read } = workspace({ "in.geojson": text });
    expect(convert("in.geojson", "out.shp").stderr).toMatch(/id, note.*source, after/s);
    expect(read("out.shp").stdout).toContain(`${properties.slice(0, -1)},"id":9007199254740995,"note":"[1.50]"}`);
  });
});

test("a field that the run adds replaces the input's, with a warning", () => {
  const { convert, read } = workspace(withProperties({ area_ell: "old", keep: 1 }));
  expect(convert("in.geojson", "plain.shp").stderr).not.toContain("replace");
  for (const input of ["in.geojson", "plain.shp"]) {
    expect(convert(input, "out.shp", "--areas", "--overwrite").stderr).toMatch(/area_ell.*replace/);
    expect(read("out.shp").properties).toEqual([{ keep: 1, area_ell: null }]);
    expect(read(input, "--areas").stdout).toContain('{"keep":1,"area_ell":null}');
  }
});

test("a formula stays text in a CSV, and a script in a report", () => {
  const { convert, read, text } = workspace(
    withProperties({ name: "=cmd()", "<script>": "<script>alert(1)</script>" }),
  );
  convert("in.geojson", "out.csv", "--report", "<img src=x>.html");
  expect(text("out.csv")).not.toMatch(/(^|[,;]"?)=cmd/m);
  expect(read("out.csv").properties[0].name).toBe("=cmd()");
  expect(text("<img src=x>.html")).not.toContain("<script>alert");
});
