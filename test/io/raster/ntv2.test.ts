import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { userError } from "../../../src/core/errors.js";
import { DEFAULT_LIMITS } from "../../../src/core/limits.js";
import { readNtv2, readNtv2Header } from "../../../src/io/raster/ntv2.js";
import { gridFile, NESTED, ntv2Bytes } from "../../support/ntv2.js";

const failure = (code) => expect.objectContaining({ code });

function secondsAt(grid, lon, lat) {
  const pair = Float64Array.of(lon, lat);
  grid.forward(pair, 1);
  return [(pair[0] - lon) * 3600, (pair[1] - lat) * 3600].map((value) => Number(value.toFixed(8)));
}

test.each([false, true])("the finest subgrid counts, edges included (big-endian: %s)", (bigEndian) => {
  const grid = readNtv2(gridFile(ntv2Bytes(NESTED, { bigEndian })));
  expect(secondsAt(grid, 7.5, 48.4)).toEqual([-2.3, 4.6]);
  expect(secondsAt(grid, 14, 53)).toEqual([0.375, -0.75]);
  expect(secondsAt(grid, 9.6, 49.1)).toEqual([7, -2]);
});

test("a point off the grid is lost and counted, in both directions", () => {
  const grid = readNtv2(gridFile(ntv2Bytes(NESTED)));
  for (const direction of ["forward", "inverse"]) {
    const pairs = Float64Array.of(14.1, 50, 8, 48);
    expect(grid[direction](pairs, 2)).toBe(1);
    expect([...pairs].map(Number.isNaN)).toEqual([true, true, false, false]);
  }
});

test("the inverse finds a point that the shift carried off the grid", () => {
  const grid = readNtv2(gridFile(ntv2Bytes(NESTED)));
  const pair = Float64Array.of(6, 53);
  grid.forward(pair, 1);
  expect(pair[0]).toBeLessThan(6);
  expect(grid.inverse(pair, 1)).toBe(0);
  expect(Math.hypot(pair[0] - 6, pair[1] - 53)).toBeLessThan(1e-11);
});

test("a grid may cross the antimeridian", () => {
  const subgrid = { name: "A", extent: [178, -45, 184, -43], step: 1, shift: (lon) => [lon - 180, 1] };
  expect(secondsAt(readNtv2(gridFile(ntv2Bytes([subgrid]))), -177.5, -44)).toEqual([2.5, 1]);
});

test("absurd sizes, cut files, orphans and other formats are refused", () => {
  const bytes = ntv2Bytes(NESTED);
  const huge = Buffer.from(bytes);
  for (const record of [19, 20]) huge.writeDoubleLE(0.09, 16 * record + 8);
  huge.writeInt32LE(40001 ** 2, 16 * 21 + 8);
  const many = Buffer.from(bytes);
  many.writeInt32LE(2 ** 31 - 1, 40);
  const orphan = ntv2Bytes([{ ...NESTED[0], parent: "FINE" }, NESTED[1]]);
  for (const bad of [huge, many, orphan, bytes.subarray(0, 900), Buffer.from("II*\0"), Buffer.alloc(0)]) {
    expect(() => readNtv2(gridFile(bad))).toThrow(failure("BAD_GRID_FILE"));
  }
  expect(() => readNtv2(gridFile(bytes), { ...DEFAULT_LIMITS, gridBytes: 1000 })).toThrow(failure("LIMIT_EXCEEDED"));
  expect(() => readNtv2Header("no-such.gsb")).toThrow(failure("FILE_NOT_FOUND"));
});

test("any mutation gives positions, counted losses or a GroundgridError", () => {
  const bytes = ntv2Bytes(NESTED);
  const path = gridFile(bytes);
  const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
  const property = fc.property(edits, fc.nat(8 * bytes.length), (changes, length) => {
    const mutant = Buffer.from(bytes);
    for (const [at, value] of changes) mutant[at] = value;
    writeFileSync(path, mutant.subarray(0, length));
    let grid: ReturnType<typeof readNtv2>;
    try {
      grid = readNtv2(path);
    } catch (caught) {
      expect(userError(caught).code).toBe("BAD_GRID_FILE");
      return;
    }
    for (const direction of ["forward", "inverse"]) {
      const pairs = Float64Array.of(9.5, 49.5, 7, 48, 13.9, 52.9);
      const lost = grid[direction](pairs, 3);
      expect(pairs.filter(Number.isFinite).length).toBe(6 - 2 * lost);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 1500 });
});
