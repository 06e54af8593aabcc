// MUTATIONS=20000 npx vitest run test/faults/properties.test.ts makes a longer pass, and SEED another one.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { read as readWithPackage } from "shapefile";
import { expect, test } from "vitest";
import yazl from "yazl";
import { convert, GroundgridError } from "../../src/index.js";
import { geometries, mutated } from "../support/arbitrary.js";
import {
  collection,
  feature,
  named,
  point,
  polygon,
  shape,
  shapefile,
  square,
  table,
  workspace,
} from "../support/layers.js";
import { seeded } from "../support/run.js";

const MUTATIONS = Number(process.env.MUTATIONS ?? 150);
const SEED = Number(process.env.SEED ?? 1);

// What a DBF can hold: text that is not blank at its end, one type to a column, and no integer of 16 digits among fractions.
const column = fc.constantFrom(
  fc
    .string({ unit: "grapheme", minLength: 1, maxLength: 12 })
    .filter((text) => !text.endsWith(" ") && Buffer.byteLength(text) < 255),
  fc.maxSafeInteger(),
  fc
    .double({ noNaN: true, noDefaultInfinity: true })
    .map((value) => value + 0)
    .filter((value) => !(Math.abs(value) >= 1e15 && Math.abs(value) < 1e21)),
  fc.boolean(),
  fc
    .date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true })
    .map((date) => date.toISOString().slice(0, 10)),
);
const layers = fc
  .tuple(
    fc.boolean(),
    fc.constantFrom("points", "multiPoints", "lines", "polygons"),
    fc.array(column, { maxLength: 5 }),
  )
  .chain(([z, family, columns]) => {
    const properties = fc.record(Object.fromEntries(columns.map((values, i) => [`é${i}`, fc.option(values)])), {
      noNullPrototype: true,
    });
    return fc.array(
      fc.tuple(fc.option(geometries(z)[family]), properties).map((parts) => feature(...parts)),
      { maxLength: 8 },
    );
  });

test("any valid layer survives GeoJSON to shapefile to GeoJSON", async () => {
  const { path, text } = workspace();
  const property = fc.asyncProperty(layers, async (features) => {
    writeFileSync(path("in.geojson"), collection(features));
    await convert(path("in.geojson"), path("middle.shp"), { overwrite: true });
    await convert(path("middle.shp"), path("out.geojson"), { overwrite: true });
    expect(JSON.parse(text("out.geojson")).features).toEqual(features);
  });
  await fc.assert(property, { seed: SEED, numRuns: MUTATIONS });
});

const rings = [square(3, 40, 0.01), square(3.001, 40.001, 0.001)];
const features = [
  feature(polygon(...rings), { name: 'Ávila "x"', h: 1.5e2, tags: [1, { a: null }] }, { id: 7 }),
  feature({ type: "MultiPolygon", coordinates: [[square(4, 40, 1)], [square(6, 40, 1)]] }, { h: 2, day: "2024-02-29" }),
  feature({ type: "GeometryCollection", geometries: [point(1, 2, 3)] }, { h: 3 }),
];
const fields = [
  ["name", "C", 8],
  ["h", "N", 7, 2],
  ["day", "D", 8],
  ["ok", "L", 1],
];
const row = ["Ávila", "  12.50", "20240229", "T"];
const parts = {
  ...shapefile(
    [shape(15, rings, Array(10).fill(9), Array(10).fill(1)), shape(0), shape(15, [rings[0]], Array(5).fill(9))],
    table(fields, [row, row, row]),
  ),
  "in.cpg": "1252",
};

async function zipped() {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(parts))
    zip.addBuffer(Buffer.from(content), name, { mtime: new Date(2026, 0) });
  zip.end();
  return { "in.zip": await buffer(zip.outputStream) };
}

test.each([
  ["GeoJSON", () => ({ "in.geojson": collection(features, named("EPSG:4258")) })],
  [
    "newline-delimited GeoJSON",
    () => ({ "in.ndjson": features.map((each) => JSON.stringify({ ...each, ...named("EPSG:4258") })).join("\n") }),
  ],
  ["gzip", () => ({ "in.geojson.gz": gzipSync(collection(features)) })],
  ["a shapefile", () => parts],
  ["a shapefile with no .shx", () => Object.fromEntries(Object.entries(parts).filter(([name]) => name !== "in.shx"))],
  ["a zip", zipped],
])("a mutation of %s gives a valid layer, or our error and no file", { timeout: 0 }, async (_, make) => {
  const files = await make();
  const names = Object.keys(files);
  const { path, folder, text } = workspace(files);
  const random = seeded(SEED);
  let failures = 0;
  for (let round = 0; round < MUTATIONS; round++) {
    const name = names[Math.floor(random() * names.length)];
    const bytes = mutated(files[name], random);
    writeFileSync(path(name), bytes);
    const output = round % 2 ? "out.shp" : "out.geojson";
    const options = {
      ...(round % 3 > 0 && { to: "utm", areas: true, height: { field: "h" } }),
      ...(round % 5 > 2 && { rejects: path("out.ndjson") }),
    };
    const outcome = await convert(path(names[0]), path(output), options).catch((error) => error);
    const written = readdirSync(folder).filter((file) => !names.includes(file));
    const context = `round ${round}, ${name}: ${bytes.toString("base64")}\n${outcome.stack}`;
    if (outcome instanceof Error) {
      failures++;
      expect([outcome instanceof GroundgridError, written], context).toEqual([true, []]);
    } else {
      const layer =
        round % 2
          ? await readWithPackage(readFileSync(path(output)), readFileSync(path("out.dbf")))
          : JSON.parse(text(output));
      const rejects = options.rejects
        ? text("out.ndjson")
            .split("\n")
            .filter(Boolean)
            .map((line) => JSON.parse(line))
        : [];
      expect([layer.features.length, layer.features.length + rejects.length], context).toEqual([
        outcome.features.written,
        outcome.features.read,
      ]);
    }
    for (const file of written) rmSync(path(file));
    writeFileSync(path(name), files[name]);
  }
  expect(failures).toBeGreaterThan(0);
});
