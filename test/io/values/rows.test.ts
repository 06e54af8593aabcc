import { readFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { expect, test } from "vitest";
import { readLayer, selectFields, writeLayer } from "../../../src/index.js";
import { feature, point, pointsWith, workspace } from "../../support/layers.js";

async function* copied(features) {
  for await (const each of features) yield { ...each, properties: { ...each.properties } };
}

/** A DBF's fields as "name letter width.decimals", and each row's cells as they stand. */
function dbfOf(path) {
  const bytes = readFileSync(path);
  const [count, head, rowBytes] = [bytes.readUInt32LE(4), bytes.readUInt16LE(8), bytes.readUInt16LE(10)];
  const blocks = Array.from({ length: (head - 33) / 32 }, (_, i) => bytes.subarray(32 * (i + 1), 32 * (i + 2)));
  const rows = Array.from({ length: count }, (_, row) => {
    let at = head + row * rowBytes + 1;
    return blocks.map((block) => {
      at += block[16];
      return bytes.toString("utf8", at - block[16], at);
    });
  });
  const nameOf = (block) => block.toString("utf8", 0, block.indexOf(0));
  return {
    rows,
    fields: blocks.map((each) => `${nameOf(each)} ${each.toString("latin1", 11, 12)} ${each[16]}.${each[17]}`),
  };
}

/** The first Feature is a batch of its own, so the others are all in the second. */
async function written(rows, options = {}) {
  const { path } = workspace();
  const features = rows.map((properties) => feature(point(0, 0), properties));
  await pipeline(features, writeLayer(path("out.shp"), { onWarning() {}, ...options }));
  return dbfOf(path("out.dbf"));
}

test.each([
  [[1, -20, 9_999_999, -0, null], "N 7.0", ["      1", "    -20", "9999999", "      0", "       "]],
  [[1, 0.5, -0.125, 100], "N 7.3", ["  1.000", "  0.500", " -0.125", "100.000"]],
  [[1, 9_999_999.9999, -0.0001], "N 12.4", ["      1.0000", "9999999.9999", "     -0.0001"]],
  [[1, 12.5, 0.1 + 0.2], "N 20.17", [" 1.00000000000000000", "12.50000000000000000", " 0.30000000000000004"]],
  [[1, 10_000_000, 123_456_789_012], "N 12.0", ["           1", "    10000000", "123456789012"]],
  [[true, false, null, true], "L 1.0", ["T", "F", " ", "T"]],
  [["a", "Ávila", 'q"\\', null], "C 6.0", ["a     ", "Ávila", 'q"\\   ', "      "]],
  [["2024-02-29", null, "1999-12-31"], "D 8.0", ["20240229", "        ", "19991231"]],
  [["a", -12.25, 7, true], "C 6.0", ["a     ", "-12.25", "7     ", "true  "]],
  [[1, 2, false], "C 5.0", ["1    ", "2    ", "false"]],
])("the values %j become the column %s", async (values, type, cells) => {
  const { fields, rows } = await written(values.map((v) => ({ v, next: "x" })));
  expect(fields).toEqual([`v ${type}`, "next C 1.0"]);
  expect(rows).toEqual(cells.map((cell) => [cell, "x"]));
});

test.each([
  ["lacks a property", { a: 3 }, ["3.0", "  "]],
  ["has them in another order", { b: "c", a: 3 }, ["3.0", "c "]],
  ["has an undefined one", { a: 3, b: undefined }, ["3.0", "  "]],
  ["has a bigint", { a: 3n, b: "c" }, ["3.0", "c "]],
  ["has a nested value", { a: 3, b: [] }, ["3.0", "[]"]],
  ["inherits one", Object.assign(Object.create({ b: "c" }), { a: 3 }), ["3.0", "  "]],
  ["has none", null, ["   ", "  "]],
])("a feature that %s leaves the others of its batch as they are", async (_, odd, cells) => {
  const { rows } = await written([{ a: 0, b: "w" }, { a: 1.5, b: "ñ" }, odd, { a: 2, b: null }]);
  expect(rows).toEqual([["0.0", "w "], ["1.5", "ñ"], cells, ["2.0", "  "]]);
});

test("a column that only some batches have is blank in the others", async () => {
  const { fields, rows } = await written([{ a: 1 }, { b: 2, a: 3 }, { b: 4, a: 5 }]);
  expect(fields).toEqual(["a N 1.0", "b N 1.0"]);
  expect(rows).toEqual([
    ["1", " "],
    ["3", "2"],
    ["5", "4"],
  ]);
});

test("a refused feature sizes no column, and one refused from the spool comes back whole", async () => {
  const refused = [];
  const long = { 2020: 1.5, b: "x".repeat(300) };
  const onReject = (error, each) => refused.push([error.field, each.properties]);
  const early = { 2020: 123_456, b: Number.NaN };
  const { rows } = await written(
    [{ 2020: 1, b: "a" }, long, { 2020: 2, b: "b" }, ...Array(1022).fill({ 2020: 3, b: "c" }), early],
    { onReject },
  );
  expect(refused).toEqual([
    ["b", early],
    ["b", long],
  ]);
  expect(rows.slice(0, 3).map(([number, text]) => [number, text.trimEnd()])).toEqual([
    ["1.0", "a"],
    ["2.0", "b"],
    ["3.0", "c"],
  ]);
});

const FIELDS = [
  ["name", "C", 8],
  ["2020", "N", 6],
  ["h", "N", 22, 15],
  ["ok", "L", 1],
  ["day", "D", 8],
];
const ROWS = [
  [Buffer.from("서울"), "    -7", "  1198.920000000000073", "T", "20240229"],
  ['a"\\', "   007", "  1285.000000000000000", "F", ""],
  ["", "", "    -0.500000000000000", "?", ""],
];
const table = () => workspace({ ...pointsWith(FIELDS, ROWS), "in.cpg": "UTF-8" });

test("a table's cells become plain values, and keep their digits and their order", async () => {
  const { path, text } = table();
  expect((await readLayer(path("in.shp")).toArray()).map(({ properties }) => properties)).toEqual([
    { name: "서울", 2020: -7, h: 1198.92, ok: true, day: "2024-02-29" },
    { name: 'a"\\', 2020: 7, h: 1285, ok: false, day: null },
    { name: null, 2020: null, h: -0.5, ok: null, day: null },
  ]);
  await pipeline(readLayer(path("in.shp")), copied, writeLayer(path("out.ndjson")));
  expect(text("out.ndjson").match(/(?<="properties":)\{.*?\}/g)).toEqual([
    '{"name":"서울","2020":-7,"h":1198.920000000000073,"ok":true,"day":"2024-02-29"}',
    '{"name":"a\\"\\\\","2020":7,"h":1285.0,"ok":false,"day":null}',
    '{"name":null,"2020":null,"h":-0.5,"ok":null,"day":null}',
  ]);
});

test("chosen fields keep their digits and their declared size on the way to another table", async () => {
  const { path } = table();
  await pipeline(readLayer(path("in.shp")), selectFields(["h", "ok"]), copied, writeLayer(path("out.shp")));
  expect(dbfOf(path("out.dbf"))).toEqual({
    fields: ["h N 22.15", "ok L 1.0"],
    rows: ROWS.map(([, , h, ok]) => [h, ok.replace("?", " ")]),
  });
});
