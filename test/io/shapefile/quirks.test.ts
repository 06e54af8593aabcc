import { expect, it } from "vitest";
import { convert, readLayer, verify } from "../../../dist/index.js";
import { collection, feature, point, pointsWith, shape, shapefile, square, workspace } from "../../support/layers.js";

async function copy(files, input, output) {
  const { path } = workspace(files);
  const { warnings } = await convert(path(input), path(output));
  expect((await verify(path(input), path(output))).failures).toEqual([]);
  return { codes: warnings.map(({ code }) => code), features: await readLayer(path(output)).toArray() };
}

it("ends a value of any type at its first NUL", async () => {
  const fields = [
    ["n", "N", 10, 2],
    ["d", "D", 8],
    ["t", "C", 6],
  ];
  const { features, codes } = await copy(
    pointsWith(fields, [[" 1200 \0x.5", "\0" + "0240229", "a \0b"]]),
    "in.shp",
    "out.geojson",
  );
  expect([features[0].properties, codes]).toEqual([{ n: 1200, d: null, t: "a" }, []]);
});

it.each([[[1, 5]], [[1, 6]]])("reads all the vertices of a polygon whose parts start at %j", async (starts) => {
  const record = shape(5, [square(0, 0, 3).reverse(), square(1, 1, 1)]);
  for (const [part, start] of starts.entries()) record.writeInt32LE(start, 44 + 4 * part);
  const { features, codes } = await copy(shapefile([record]), "in.shp", "out.geojson");
  expect(features[0].geometry.coordinates).toEqual([square(0, 0, 3), square(1, 1, 1).reverse()]);
  expect(codes).toEqual(["PARTS_FROM_ONE"]);
});

it.each([
  [["1234567890123456789"], "string"],
  [["-123456789012345678"], "string"],
  [["9007199254740993", "0.5"], "string"],
  [["123456789012345678"], "number"],
  [["1e20", "0.5"], "number"],
])("writes %j as a %s, so that GDAL reads the same digits", async (values, type) => {
  const text = collection(values.map((value) => feature(point(1, 2), { n: `<${value}>` }))).replace(/"<|>"/g, "");
  const { features, codes } = await copy({ "in.geojson": text }, "in.geojson", "out.shp");
  expect(features.map(({ properties }) => properties.n)).toEqual(type === "string" ? values : values.map(Number));
  expect(codes).toEqual(type === "string" ? ["FIELDS_AS_TEXT"] : []);
});

const fieldsOf = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}`, value]));
it.each([
  [["LONG_ROWS"], fieldsOf(16, "a".repeat(250))],
  [["MANY_FIELDS"], fieldsOf(256, 1)],
  [["NAMES_NOT_PORTABLE"], { "2nd owner": 1 }],
  [["NAMES_NOT_PORTABLE"], { "tax (%)": 1 }],
  [[], { ...fieldsOf(15, "a".repeat(254)), año_1: 1 }],
])("warns of ArcGIS's limits with %j", async (expected, properties) => {
  const { codes } = await copy(
    { "in.geojson": collection([feature(point(1, 2), properties)]) },
    "in.geojson",
    "out.shp",
  );
  expect(codes).toEqual(expected);
});
