import fc from "fast-check";
import { expect, test } from "vitest";
import {
  isShort,
  roundTo,
  shortDecimals,
  wholeWidth,
  writeExact,
  writeFixed,
  writeRounded,
} from "../../../src/io/text/decimal.js";
import { plainNumber } from "../../../src/io/text/values.js";

function written(write, value, decimals) {
  const bytes = Buffer.alloc(64);
  return bytes.toString("latin1", 0, write(new DataView(bytes.buffer), 0, Float64Array.of(value), 0, decimals));
}

const values = fc
  .tuple(fc.integer({ min: -2e9, max: 2e9 }), fc.nat(), fc.constantFrom(0.01, 1, 30, 1e3, 1e7, 1e11))
  .map(([whole, part, scale]) => (whole + part / 2147483659) / scale);

test("fixed decimals are those of toFixed", () => {
  const property = fc.property(values, fc.integer({ min: 0, max: 10 }), (value, decimals) => {
    const expected = value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
    const isTie = /5000\d*$|4999\d*$/.test(value.toFixed(decimals + 4).slice(-4));
    return isTie || written(writeFixed, value, decimals) === expected;
  });
  fc.assert(property, { seed: 3, numRuns: 30_000 });
});

test("a shapefile's rounded double is the one that GeoJSON's text reads back as", () => {
  fc.assert(
    fc.property(values, (value) => Number(written(writeRounded, value, 4)) === roundTo(value, 4)),
    { seed: 4, numRuns: 20_000 },
  );
});

test("an exact number reads back the same", () => {
  const any = fc.oneof(
    values,
    values.map((value) => Number(value.toFixed(6))),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  fc.assert(
    fc.property(any, (value) => Number(written(writeExact, value)) === value),
    { seed: 5, numRuns: 30_000 },
  );
});

test.each([
  [9.99996, "10.0"],
  [-0.00001, "0.0"],
  [500000, "500000.0"],
  [-12.34, "-12.34"],
])("%d rounds to %s", (value, text) => {
  expect(written(writeRounded, value, 4)).toBe(text);
});

test.each([
  ["1e-7", "0.0000001"],
  ["-1.25E3", "-1250.0"],
  ["0.5e1", "5.0"],
  ["12.5e-1", "1.25"],
  ["1e300", "1e300"],
])("%s is spelled %s in a table", (text, plain) => {
  expect(plainNumber(text)).toBe(plain);
});

test("a short number's digits are counted, and written, as JavaScript spells them", () => {
  const edges = Array.from({ length: 11 }, (_, power) => [10 ** power - 1, 10 ** power, 10 ** power + 1]).flat();
  const random = fc.sample(fc.tuple(fc.integer({ min: 0, max: 1e11 - 1 }), fc.nat(10)), { seed: 6, numRuns: 20_000 });
  const units = [...edges, 1e11 - 1, ...random.map(([each, cut]) => Math.floor(each / 10 ** cut))];
  const wrong = units
    .flatMap((each) => [each / 1e4, -each / 1e4])
    .filter((value) => {
      const [whole, fraction = ""] = String(value).split(".");
      const isCounted =
        isShort(value) && wholeWidth(value) === whole.length && shortDecimals(value) === fraction.length;
      return !isCounted || written(writeExact, value) !== `${whole}.${fraction || 0}`;
    });
  expect(wrong).toEqual([]);
  expect([1e7, -1e7, 0.00005, 0.1 + 0.2, Number.NaN, Number.POSITIVE_INFINITY].filter(isShort)).toEqual([]);
});
