import { pipeline } from "node:stream/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLayer, recomputeAreas, writeLayer } from "../../../src/index.js";
import { polygon, square, workspace } from "../../support/layers.js";

const VALUES = [
  ...["0", "-0", "-7", "1.0", "1.50", "0.1234", "1E-7", "9007199254740993", "781.300000000000011", "1.5e300"],
  ...["", "a ", "P0000000000001", "Ávila", "서울", 'a"b\\', "\n", "x".repeat(300)].map((text) => JSON.stringify(text)),
  ...["null", "true", "false", "[1.0,2]", '{"a":1.10}'],
];
const KEYS = ["2020", "__proto__", "ñ", "", ...Array.from({ length: 20 }, (_, i) => `k${i}`)];
const entries = fc.uniqueArray(fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(...VALUES)), {
  selector: ([key]) => key,
  maxLength: 22,
  size: "max",
});
const objectText = (pairs) => `{${pairs.map(([key, value]) => `"${key}":${value}`)}}`;
const lineOf = (properties, id) =>
  `{"type":"Feature",${id ? `"id":${id},` : ""}"properties":${properties},"geometry":null}\n`;

async function* copied(features) {
  for await (const each of features) yield { ...each, properties: { ...each.properties } };
}

test("a Feature holds what JSON.parse gives, and is written as it was spelled", async () => {
  const rows = fc.sample(fc.tuple(entries, fc.constantFrom(undefined, "7", "1.0", '"é"')), { seed: 1, numRuns: 400 });
  // Twice each, since a feature that is laid out as the one before it takes a short cut.
  const lines = rows.flatMap(([pairs, id]) => Array(2).fill(lineOf(objectText(pairs), id)));
  const { path, text } = workspace({ "in.ndjson": lines.join("") });
  const input = path("in.ndjson");
  const features = await readLayer(input).toArray();
  expect(features.map(({ properties, id }) => [Object.entries(properties), id])).toEqual(
    lines.map((line) => JSON.parse(line)).map(({ properties, id }) => [Object.entries(properties), id]),
  );
  await pipeline(readLayer(input), copied, writeLayer(path("out.ndjson")));
  expect(text("out.ndjson")).toBe(lines.join(""));
});

test("a number loses its old digits once its value has changed", async () => {
  const { path, text } = workspace({ "in.ndjson": lineOf('{"a":1.50,"b":2.50,"c":3.0}') });
  const input = path("in.ndjson");
  const reader = readLayer(input).map((each) => ({ ...each, properties: { ...each.properties, b: 2.25 } }));
  await pipeline(reader, writeLayer(path("out.ndjson")));
  expect(text("out.ndjson")).toBe(lineOf('{"a":1.50,"b":2.25,"c":3.0}'));
});

test("of two equal keys the last counts, also where they differ only in the sign of zero", async () => {
  const { path, text } = workspace({ "in.ndjson": lineOf('{"a":-0,"a":0}') });
  await pipeline(readLayer(path("in.ndjson")), copied, writeLayer(path("out.ndjson")));
  expect(text("out.ndjson")).toBe(lineOf('{"a":0}'));
});

test.each([
  ["null", '{"area_ell":ELL,"area_grid":10000.0,"area_ppm":PPM}', []],
  ['{"a":1.0}', '{"a":1.0,"area_ell":ELL,"area_grid":10000.0,"area_ppm":PPM}', []],
  ['{"area_grid":"old","a":1}', '{"area_grid":10000.0,"a":1,"area_ell":ELL,"area_ppm":PPM}', ["FIELD_REPLACED"]],
])("the fields that a stage adds to %s pass through a user's", async (before, after, warnings) => {
  const geometry = JSON.stringify(polygon(square(499_950, 4_500_000, 100)));
  const { path, text } = workspace({
    "in.ndjson": `{"type":"Feature","properties":${before},"geometry":${geometry}}\n`,
  });
  const input = path("in.ndjson");
  const heard = [];
  await pipeline(
    readLayer(input, { from: "EPSG:25830" }),
    recomputeAreas({ onWarning: ({ code }) => heard.push(code) }),
    copied,
    writeLayer(path("out.geojson")),
  );
  // On the central meridian the scale is 0.9996.
  const [ell, ppm] = [(10_000 / 0.9996 ** 2).toFixed(4), ((0.9996 ** 2 - 1) * 1e6).toFixed(2)];
  expect(text("out.geojson")).toContain(after.replace("ELL", ell).replace("PPM", ppm));
  expect(heard).toEqual(warnings);
});
