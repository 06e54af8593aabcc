import { describe, expect, it } from "vitest";
import { Batch } from "../../../src/core/batch.js";
import { DEFAULT_LIMITS } from "../../../src/core/limits.js";
import { viewOf } from "../../../src/io/files/buffers.js";
import { ByteWriter } from "../../../src/io/files/byte-writer.js";
import { GeometryWriter } from "../../../src/io/geojson/write-geometry.js";
import { WkbReader } from "../../../src/io/wkb/read.js";
import { WkbWriter } from "../../../src/io/wkb/write.js";
import samples from "./samples.json";

const reader = new WkbReader({ degrees: false, arcs: { metres: 0.001, tolerance: 0.001, limits: DEFAULT_LIMITS } });

function read(hex) {
  const bytes = Buffer.from(hex, "hex");
  const batch = new Batch();
  batch.endFeature(reader.read(batch, viewOf(bytes), 0, bytes.length));
  return batch;
}

function written(batch) {
  const out = new ByteWriter();
  const writer = new WkbWriter(out, null);
  writer.begin(batch);
  writer.write(batch, 0);
  return out.take().toString("hex");
}

// The samples are GDAL's: ExportToIsoWkb in both byte orders, ExportToJson, and GetArea or Length for the curves.
describe("WKB", () => {
  it.each(samples.straight)("reads and writes $wkt", ({ little, big, json }) => {
    expect(written(read(little))).toBe(little);
    expect(written(read(big))).toBe(little);
    if (!json) return;
    const out = new ByteWriter();
    new GeometryWriter(out, { decimals: null, degrees: false, measures: false }).write(read(big), 0);
    expect(JSON.parse(out.take().toString())).toEqual(json);
  });

  it.each(samples.curved)("follows $wkt", ({ big, length }) => {
    const { xy, firstVertex, pathCount, warnings } = read(big);
    let sum = 0;
    for (let path = 0; path < pathCount; path++) {
      for (let i = 2 * firstVertex[path]; i < 2 * firstVertex[path + 1] - 2; i += 2) {
        const edge = Math.hypot(xy[i + 2] - xy[i], xy[i + 3] - xy[i + 1]);
        expect(edge).toBeGreaterThan(0);
        sum += edge;
      }
    }
    // Chords within d of an arc that turns by a are shorter than it by at most a d / 3.
    expect(length - sum).toBeGreaterThan(0);
    expect(length - sum).toBeLessThan((4 * Math.PI * 0.001) / 3);
    expect(warnings.list().map(({ code }) => code)).toEqual(["ARCS_DENSIFIED"]);
  });

  it("reads PostGIS's flags for Z, M and an SRID", () => {
    const batch = read("01010000e0e6100000000000000000f03f000000000000004000000000000008400000000000001040");
    expect([batch.xy[0], batch.xy[1], batch.z?.[0], batch.m?.[0], reader.srid]).toEqual([1, 2, 3, 4, 4326]);
  });

  it("refuses a geometry that is cut anywhere, or runs on", () => {
    for (const { little } of [...samples.straight, ...samples.curved]) {
      for (let end = 0; end < little.length; end += 2) expect(() => read(little.slice(0, end))).toThrow(/WKB/);
      expect(() => read(`${little}01`)).toThrow(/after its end/);
    }
  });
});
