import fc from "fast-check";
import { expect, test } from "vitest";
import { Batch } from "../../../src/core/batch.js";
import { DEFAULT_LIMITS } from "../../../src/core/limits.js";
import { WGS84_CRS } from "../../../src/crs/wgs84.js";
import { emptySchemaScan, scanSchema } from "../../../src/io/fields/schema.js";
import { recycle } from "../../../src/io/files/buffers.js";
import { geoJsonDecoder } from "../../../src/io/geojson/decoder.js";
import { findHead } from "../../../src/io/geojson/head.js";
import { Splitter } from "../../../src/io/geojson/splitter.js";
import { AttributeText } from "../../../src/io/json/attribute-text.js";
import { featureMaker } from "../../../src/transforms/features/to-feature.js";
import { anyFeature, mutated } from "../../support/arbitrary.js";
import { seeded } from "../../support/run.js";

const layer = { crs: WGS84_CRS };
const decoders = [false, true].map((fast) => geoJsonDecoder({ limits: DEFAULT_LIMITS, crsGiven: false }, layer, fast));

/** Each feature as an object or as its error's code, with the text arriving `size` bytes at a time. */
function read(bytes, size, fast) {
  const results = [];
  const batch = new Batch();
  const splitter = new Splitter(findHead(bytes, true, false, DEFAULT_LIMITS), DEFAULT_LIMITS);
  const take = (chunk) => {
    if (chunk) {
      batch.reset(chunk.offset);
      decoders[Number(fast)](chunk, batch);
      for (let i = 0; i < chunk.count; i++)
        results.push(batch.rejected.get(i)?.code ?? JSON.stringify(toFeature(batch, i, layer), sortedKeys));
      recycle(chunk.bytes);
    }
    if (splitter.failure) throw splitter.failure;
  };
  try {
    for (let at = 0; at < bytes.length; at += size) take(splitter.push(bytes.subarray(at, at + size)));
    take(splitter.end());
    splitter.trailer();
  } finally {
    splitter.close();
  }
  return results;
}

function sortedKeys(_key, value) {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const layouts = {
  compact: (features) => JSON.stringify({ type: "FeatureCollection", features }),
  pretty: (features) => JSON.stringify({ features, type: "FeatureCollection" }, null, "\t").replaceAll("\n", "\r\n"),
  lines: (features) => features.map((each) => `${JSON.stringify(each)}\n`).join(""),
  records: (features) => features.map((each) => `\x1e${JSON.stringify(each, null, 1)}\n`).join(""),
};

function toFeature(batch, index, layer) {
  if (!batch.attributes.textBytes) batch.attributes = new AttributeText().copy(batch);
  return featureMaker(batch, layer)(index);
}

test("a skimmed batch has the kinds, Z and M of one that is read whole", () => {
  const schemaOf = (text, isSkimmed) => {
    const bytes = Buffer.from(text);
    const splitter = new Splitter(findHead(bytes, true, false, DEFAULT_LIMITS), DEFAULT_LIMITS);
    const scan = emptySchemaScan();
    for (const chunk of [splitter.push(bytes), splitter.end()].filter(Boolean)) {
      const batch = Object.assign(new Batch(), { isSkimmed });
      decoders[Number(isSkimmed)](chunk, batch);
      scanSchema(scan, batch);
    }
    return scan;
  };
  const ring = (x, last) => [
    [x, 0],
    [x + 1, 0],
    [x + 1, 1.000000001, ...last],
    [x, 0],
  ];
  const odd = [[ring(0, [5])], [ring(0, [5, 6])], [ring(0, []), ring(2, [])], [ring(1e-9, [])]].map((coordinates) => [
    { type: "Feature", properties: {}, geometry: { type: "Polygon", coordinates } },
  ]);
  const agrees = (features) => {
    for (const layout of Object.values(layouts))
      expect(schemaOf(layout(features), true)).toEqual(schemaOf(layout(features), false));
  };
  odd.forEach(agrees);
  fc.assert(fc.property(fc.array(anyFeature, { minLength: 1, maxLength: 3 }), agrees), { seed: 1, numRuns: 200 });
});

test("the fast lane, the general reader and JSON.parse agree at every chunk size", () => {
  const texts = fc.tuple(
    fc.array(anyFeature, { minLength: 1, maxLength: 2 }),
    fc.constantFrom(...Object.values(layouts)),
  );
  const property = fc.property(texts, ([features, layout]) => {
    const bytes = Buffer.from(layout(features));
    const expected = features.map((each) => JSON.stringify(each, sortedKeys));
    expect(read(bytes, bytes.length, false)).toEqual(expected);
    for (let size = 1; size <= bytes.length; size++) expect(read(bytes, size, true).join()).toBe(expected.join());
  });
  fc.assert(property, { seed: 7, numRuns: 20 });
});

test("the two agree on damaged text, and neither accepts what JSON.parse refuses", () => {
  const random = seeded(8);
  const attempt = (bytes, size, fast) => {
    try {
      return read(bytes, size, fast);
    } catch (error) {
      expect(error.name).toBe("GroundgridError");
      return ["BAD_JSON"];
    }
  };
  let refused = 0;
  for (const each of fc.sample(anyFeature, { seed: 9, numRuns: 150 })) {
    for (let round = 0; round < 20; round++) {
      const bytes = Buffer.concat([
        Buffer.from('{"features":['),
        mutated(JSON.stringify(each), random),
        Buffer.from("]}"),
      ]);
      const general = attempt(bytes, bytes.length, false);
      expect(attempt(bytes, 1 + Math.floor(random() * 200), true), bytes.toString()).toEqual(general);
      try {
        JSON.parse(bytes.toString());
      } catch {
        refused++;
        expect(
          general.some((result) => !result.startsWith("{")),
          bytes.toString(),
        ).toBe(true);
      }
    }
  }
  expect(refused).toBeGreaterThan(1000);
});
