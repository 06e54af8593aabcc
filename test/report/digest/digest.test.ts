import { describe, expect, it } from "vitest";
import { Batch, Kind, Role } from "../../../src/core/batch.js";
import { GroundgridError } from "../../../src/core/errors.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { cellKey, cellOfKey } from "../../../src/report/digest/bins.js";
import { digestBatch, emptyDigest, mergeDigests } from "../../../src/report/digest/digest.js";
import { auditedLayer, parcelBatch } from "../../support/parcel-batch.js";
import { seeded } from "../../support/run.js";

function scattered(count, spread) {
  const random = seeded(count);
  return Array.from({ length: count }, (_, index) => ({
    lon: spread * (2 * random() - 1),
    lat: (spread / 2) * (2 * random() - 1),
    ppm: 2000 * random() - 1000,
    diff: Math.round(20 * random()) - 10,
    properties: { note: "x".repeat(500), parcel_id: `P${index}` },
  }));
}

function digestIn(parcels, size) {
  let digest = emptyDigest();
  for (let at = 0; at < parcels.length; at += size)
    digest = mergeDigests(digest, digestBatch(parcelBatch(parcels.slice(at, at + size), at), auditedLayer));
  return digest;
}

const counted = ({ rows }) => rows.reduce((sum, value, index) => (index % 4 === 1 ? sum + value : sum), 0);

describe("a digest", () => {
  it.each([200, 20_000])("of %i features is plain JSON, and the same however they were batched", (count) => {
    const parcels = scattered(count, 0.5);
    const whole = digestIn(parcels, count);
    expect(digestIn(parcels, Math.ceil(count / 37))).toEqual(whole);
    expect(JSON.parse(JSON.stringify(whole))).toEqual(whole);
    expect([counted(whole.cells), counted(whole.histogram)]).toEqual([count, count]);
    expect(whole.shapes?.length).toBe(count === 200 ? 200 : undefined);
  });

  it("stays small for features all over the world", () => {
    expect(JSON.stringify(digestIn(scattered(60_000, 170), 5000)).length).toBeLessThan(400_000);
  });

  it("lists failures of the audit first, by their own attributes, and passes by rejected features", () => {
    const parcels = [3, -40, 7, 900].map((diff, index) => ({
      lon: -4,
      lat: 40,
      ppm: diff === 900 ? 1e5 : -700 - index,
      diff,
      properties: { use: "vines", blank: " ", area_ell: "stale", parcel_id: `P${index}` },
    }));
    const batch = parcelBatch(parcels, 100);
    batch.reject(3, new GroundgridError("BAD_FIELD", "Bad."));
    const { worst, range } = digestBatch(batch, auditedLayer);
    expect(worst.map(({ feature }) => feature)).toEqual([102, 103, 101]);
    expect(worst[0].attributes).toEqual([
      ["parcel_id", "P1"],
      ["use", "vines"],
    ]);
    expect(range).toEqual([-702, -700]);
  });

  it("takes the grid's own scale where the run measured nothing", () => {
    const batch = new Batch();
    batch.addVertex(500_000, 4_500_000);
    batch.endPath(Role.Points);
    batch.endFeature(Kind.Point);
    const { distortion, range } = digestBatch(batch, { crs: parseCrs("EPSG:25830") });
    expect(distortion).toEqual({ of: "length", against: "ellipsoid" });
    expect(range[0]).toBeCloseTo(-400, 6);
  });

  it("keys cells so that a quarter of the key is the cell twice the size", () => {
    const key = cellKey(47_185_919, 23_592_961);
    expect(cellOfKey(key)).toEqual([47_185_919, 23_592_961]);
    expect(cellOfKey(Math.floor(key / 4))).toEqual([23_592_959, 11_796_480]);
  });
});
