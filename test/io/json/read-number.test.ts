import fc from "fast-check";
import { expect, test } from "vitest";
import { readNumber } from "../../../src/io/json/read-number.js";

function read(text) {
  const bytes = Buffer.from(`${text}]\0\0\0\0`);
  const values = new Float64Array(1);
  const end = readNumber(bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, values, 0);
  return end === text.length ? values[0] : undefined;
}

test("any run of digits reads as the runtime reads it", () => {
  const numbers = fc.stringMatching(/^-?(0|[1-9]\d{0,10})(\.\d{1,26})?([eE][+-]?\d{1,2})?$/);
  fc.assert(
    fc.property(numbers, (text) => Object.is(read(text), Number(text))),
    { seed: 1, numRuns: 30_000 },
  );
});

test("doubles written as GDAL and JavaScript write them come back bit for bit", () => {
  const doubles = fc.tuple(fc.integer({ min: -9e6, max: 9e6 }), fc.nat(), fc.constantFrom(1, 1e3, 1e5, 1e7));
  const property = fc.property(doubles, ([whole, part, scale]) => {
    const value = (whole + part / 2 ** 31) / scale;
    return [String(value), value.toFixed(15), value.toFixed(20)].every((text) => Object.is(read(text), Number(text)));
  });
  fc.assert(property, { seed: 2, numRuns: 30_000 });
});

test("a number exactly between two doubles goes to the even one", () => {
  // 2^29 + 2^-24 lies halfway between 2^29 and the next double.
  expect(read("536870912.000000059604644775390625")).toBe(2 ** 29);
  expect(read("536870912.000000059604644775390626")).toBe(2 ** 29 + 2 ** -23);
});

test.each(["01", "-", "1.", ".5", "+1", "1e", "1e+", "--1", "1.e3", "0x10", "NaN", "1e999"])(
  "%s is declined",
  (text) => {
    expect(read(text)).toBeUndefined();
  },
);
