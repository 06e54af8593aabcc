import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { convert } from "../../src/index.js";
import { collection, feature, named, point, polygon, square } from "../support/layers.js";
import { lacks, oracle } from "../support/oracles.js";
import { scratch, seeded } from "../support/run.js";

/** ogr2ogr itself, as GDAL's library runs it, once for each list of arguments. Gives the `k` of what each has kept. */
const OGR2OGR = `
import json, sys
from osgeo import gdal
gdal.UseExceptions()
def kept(arguments):
    made = gdal.VectorTranslate("", sys.argv[1], options=["-f", "Memory", *arguments])
    return [each["k"] for each in made.GetLayer()]
print(json.dumps([kept(arguments) for arguments in json.load(sys.stdin)]))`;
const ogr2ogr = (path, runs) => JSON.parse(oracle("/usr/bin/python3", ["-c", OGR2OGR, path], JSON.stringify(runs)));

const GEOS = `
import json, sys
from shapely.geometry import shape
shapes, masks = json.load(sys.stdin)
print(json.dumps([[k for k, g in enumerate(shapes) if g and any(shape(g).intersects(shape(m)) for m in mask)] for mask in masks]))`;

async function kept(path, options) {
  const output = `${path}.kept.ndjson`;
  await convert(path, output, { ...options, overwrite: true });
  const lines = readFileSync(output, "utf8").split("\n").filter(Boolean);
  return lines.map((line) => JSON.parse(line).properties.k);
}

function dice(seed) {
  const random = seeded(seed);
  const below = (count) => Math.floor(random() * count);
  const oneOf = (...choices) => choices[below(choices.length)];
  return { below, oneOf, either: (...makers) => oneOf(...makers)() };
}

const WORDS = ["vega", "Vega", "VEGA alta", "monte", "a_b", "axb", "50%", "it's", "12", "9", "Peña", "peña", "z"];
const DAYS = ["2019-12-31", "2020-01-05", "2020-11-05", "2021-02-01"];

function rows({ below, oneOf }) {
  const orNull = (value) => (below(6) === 0 ? null : value);
  return Array.from({ length: 60 }, (_, k) => ({
    k,
    n: orNull(below(21) - 10),
    // Whole values among real ones, which must not divide as integers.
    r: orNull((below(41) - 20) / 4),
    s: orNull(oneOf(...WORDS)),
    "my text": orNull(oneOf(...WORDS)),
    // GDAL 3.6 stops at a comparison with a null date.
    d: oneOf(...DAYS),
  }));
}

function condition({ below, oneOf, either }) {
  const quoted = (text) => `'${text.replaceAll("'", "''")}'`;
  const list = (make) => `(${Array.from({ length: 1 + below(4) }, make).join(", ")})`;
  const not = () => oneOf("", "", "NOT ", "not ");
  const sign = () => oneOf("=", "<>", "!=", "<", "<=", ">", ">=");
  const constant = () => oneOf(String(below(15) - 7), ((below(41) - 20) / 4).toFixed(2));
  const field = () => oneOf("n", "r", "N", '"r"');
  const number = (depth = 0) =>
    depth > 1
      ? either(field, field, constant)
      : either(
          field,
          field,
          () => `${number(depth + 1)} ${oneOf("+", "-", "*")} ${number(depth + 1)}`,
          () => `(${number(depth + 1)}) ${oneOf("/", "%")} ${oneOf("2", "3", "-4", "2.0")}`,
          () => `-(${number(depth + 1)})`,
          () => `CAST(${field()} AS ${oneOf("integer", "float")})`,
        );
  const word = () => quoted(oneOf(...WORDS));
  const text = () => oneOf("s", "S", '"my text"', "s", "CONCAT(s, 'a')", `SUBSTR(s, ${oneOf(1, 2)}, 1)`);
  const day = () => quoted(oneOf(...DAYS).replaceAll("-", oneOf("-", "/")));
  const pattern = () =>
    oneOf(
      "'%ega%'",
      "'v%'",
      "'V_ga'",
      "'a_b'",
      "'%'",
      "'%a'",
      "'a!_b' ESCAPE '!'",
      "'%!%' ESCAPE '!'",
      "'%e%a%'",
      "'Peñ%'",
    );
  const comparison = () =>
    either(
      () => `${number()} ${sign()} ${either(number, constant)}`,
      () => `${text()} ${sign()} ${either(word, text)}`,
      // It finds no date to be unequal to another.
      () => `d ${oneOf("=", "<", "<=", ">", ">=")} ${day()}`,
      () => `${field()} ${not()}IN ${list(constant)}`,
      () => `${text()} ${not()}IN ${list(word)}`,
      () => `${number()} ${not()}BETWEEN ${constant()} AND ${constant()}`,
      () => `${text()} ${not()}BETWEEN ${word()} AND ${word()}`,
      () => `s ${not()}${oneOf("LIKE", "ILIKE", "like")} ${pattern()}`,
      () => `${either(number, text, () => "d")} IS ${not()}NULL`,
      () => `n ${sign()} '${below(9)}'`,
    );
  const logic = (depth) =>
    depth === 0
      ? comparison()
      : either(
          comparison,
          () => `${logic(depth - 1)} ${oneOf("AND", "OR", "and")} ${logic(depth - 1)}`,
          () => `${not()}(${logic(depth - 1)})`,
          // It takes "NOT a NOT IN …" for "(NOT a) NOT IN …".
          () => `NOT ${comparison().replace(/.* not (?!null).*/i, "($&)")}`,
        );
  return logic(3);
}

/** Small shapes on a coarse lattice, so that many only touch. */
function geometry({ below, oneOf, either }, kinds) {
  const at = () => [below(13), below(13)];
  const rings = ([x, y] = at()) =>
    oneOf(
      [square(x, y, 1 + below(3))],
      [square(x - 4, y - 4, 9), square(x - 3, y - 3, 7)],
      [
        [
          [x, y],
          [x + 4, y + below(2)],
          [x + below(3), y + 5],
          [x, y],
        ],
      ],
    );
  const line = ([x, y] = at()) =>
    [
      [x, y],
      [x + 1 + below(5), y + below(9) - 4],
      [x + 7, y + below(3)],
    ].slice(0, 2 + below(2));
  const shell = () => polygon(...rings());
  if (kinds === "polygons") return shell();
  return either(
    shell,
    shell,
    () => point(...at()),
    () => ({ type: "MultiPoint", coordinates: [at(), at()] }),
    () => ({ type: "LineString", coordinates: line() }),
    () => ({ type: "MultiLineString", coordinates: [line(), line()] }),
    () => ({ type: "MultiPolygon", coordinates: [rings([below(3), below(9)]), rings([13, below(9)])] }),
    () => oneOf(null, { type: "GeometryCollection", geometries: [point(...at()), shell()] }),
  );
}

describe.skipIf(lacks("ogr2ogr", "cs2cs", "python3"))(
  "choosing features, against GDAL and GEOS",
  { timeout: 240_000 },
  () => {
    test.each(["geojson", "shp"])("--where keeps what ogr2ogr does, from a .%s", async (format) => {
      const random = dice(format.length);
      const source = join(scratch(), "rows.geojson");
      writeFileSync(source, collection(rows(random).map((row) => feature(point(1, 2), row))));
      const path = source.replace(/geojson$/, format);
      if (path !== source) oracle("ogr2ogr", [path, source, "-lco", "ENCODING=UTF-8"]);
      // From 3.10 on, GDAL treats a null under NOT as SQL does.
      const [major, minor] = oracle("ogr2ogr", ["--version"]).match(/\d+/g).map(Number);
      const conditions = Array.from({ length: 400 }, () => condition(random)).filter(
        (where) => major * 100 + minor < 310 || !/not (?!null)/i.test(where),
      );
      const expected = ogr2ogr(
        path,
        conditions.map((where) => ["-where", where]),
      );
      expect(expected.filter((some) => some.length > 0 && some.length < 60).length).toBeGreaterThan(
        conditions.length / 2,
      );
      const wrong = [];
      for (const [i, where] of conditions.entries())
        if (`${await kept(path, { where })}` !== `${expected[i]}`) wrong.push(where);
      expect(wrong.sort((a, b) => a.length - b.length)).toEqual([]);
    });

    function shapes(random) {
      const path = join(scratch(), "shapes.geojson");
      const geometries = Array.from({ length: 150 }, () => geometry(random));
      writeFileSync(path, collection(geometries.map((each, k) => feature(each, { k }))));
      return { path, geometries };
    }

    test("--bbox keeps what -spat does", async () => {
      const random = dice(7);
      const { path } = shapes(random);
      const boxes = Array.from({ length: 200 }, () => {
        const [x, y] = [random.below(28) / 2, random.below(28) / 2];
        return [x, y, x + (1 + random.below(6)) / 2, y + (1 + random.below(6)) / 2];
      });
      const expected = ogr2ogr(
        path,
        boxes.map((box) => ["-spat", ...box.map(String)]),
      );
      for (const [i, bbox] of boxes.entries()) expect(await kept(path, { bbox }), `${bbox}`).toEqual(expected[i]);
    });

    test("--intersects keeps what GEOS finds to intersect", async () => {
      const random = dice(8);
      const { path, geometries } = shapes(random);
      const masks = Array.from({ length: 60 }, () =>
        Array.from({ length: 1 + random.below(3) }, () => geometry(random, "polygons")),
      );
      const expected = JSON.parse(oracle("/usr/bin/python3", ["-c", GEOS], JSON.stringify([geometries, masks])));
      const intersects = `${path}.mask.geojson`;
      for (const [i, mask] of masks.entries()) {
        writeFileSync(intersects, collection(mask.map((each) => feature(each))));
        expect(await kept(path, { intersects }), JSON.stringify(mask)).toEqual(expected[i]);
      }
    });

    test("a polygon in degrees keeps its edges along the parallels, on a grid", async () => {
      const folder = scratch();
      const [points, mask] = [join(folder, "points.geojson"), join(folder, "mask.geojson")];
      // 1 m on each side of the parallel, which the chord between the corners is far from.
      const onGrid = oracle("cs2cs", ["-d", "4", "EPSG:4258", "EPSG:25830"], "39.99999 -3\n40.00001 -3\n")
        .trim()
        .split("\n");
      const features = onGrid.map((line, k) => feature(point(...line.split(/\s+/).slice(0, 2).map(Number)), { k }));
      writeFileSync(points, collection(features, named("EPSG:25830")));
      writeFileSync(mask, collection([feature(polygon(square(-5, 40, 4)))], named("EPSG:4258")));
      expect(await kept(points, { intersects: mask })).toEqual([1]);
    });
  },
);
