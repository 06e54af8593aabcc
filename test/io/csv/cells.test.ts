import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../../src/core/limits.js";
import { readAngle, readDegrees, writeAzimuth } from "../../../src/io/csv/angles.js";
import { unguard, writeCell, writeRow } from "../../../src/io/csv/cells.js";
import { rowTexts } from "../../../src/io/csv/layout.js";
import { numberStyle, readNumber } from "../../../src/io/csv/numbers.js";
import { RowScanner, splitCells } from "../../../src/io/csv/rows.js";

function scan(text, size = 1 << 30, limits = DEFAULT_LIMITS) {
  const [bytes, scanner, blocks] = [Buffer.from(text), new RowScanner(0x2c, limits), []];
  for (let at = 0; at < bytes.length; at += size) blocks.push(...scanner.push(bytes.subarray(at, at + size)));
  return [...blocks, scanner.finish(true)].flatMap((block) =>
    rowTexts(block, () => {}).map((row, i) => ({ number: block.index[3 * i + 2], cells: splitCells(row, ",") })),
  );
}

const awkward = fc.string({ unit: fc.constantFrom(...`a1é€ ,;"'=+-@#\t\r\n.`), maxLength: 6 });

describe("rows", () => {
  it("are those that csv-parse finds, at every size of piece", () => {
    const rows = fc.array(fc.array(awkward, { maxLength: 3 }), { maxLength: 5 });
    const property = fc.property(
      rows,
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.integer({ min: 1, max: 9 }),
      (table, end, size) => {
        const quote = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
        const text = table.map((cells) => [...cells.map(quote), "z"].join(",")).join(end);
        const expected = parse(text, { relax_column_count: true, record_delimiter: end });
        expect(scan(text, size)).toEqual(expected.map((cells, i) => ({ number: i + 1, cells })));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it("are numbered as a spreadsheet does, through empty rows, comments and several blocks", () => {
    const rows = scan(`a,b\r\n\r\n,,\r\n# note\r\n"x\r\ny",45°30'15"\r\n${"1,2\r\n".repeat(20000)}\x1a`, 4093);
    expect(rows[1]).toEqual({ number: 5, cells: ["x\r\ny", `45°30'15"`] });
    expect([rows.length, rows.at(-1)]).toEqual([20002, { number: 20005, cells: ["1", "2"] }]);
  });

  it("refuse an open quote, text after a quote, and a row past the limit", () => {
    expect(() => scan('a\n"b\nc\n')).toThrow(/row 2: A quote opens/);
    expect(() => scan('"a"b,c')).toThrow(/after its closing quote/);
    expect(() => scan(`a\n${"b".repeat(200)}`, 7, { featureBytes: 100 })).toThrow(/row 2: .*--max-feature-bytes/);
  });
});

describe("text", () => {
  it.each(["=cmd()", "+cmd|x", "-2+3", "@SUM(A1)", " =1", "\t=1"])("%j is no formula once written", (text) => {
    expect(parse(writeCell(text, ","))[0][0]).toBe(`'${text}`);
  });

  it.each(["-12.5", "-1e-7", "+3", "00123", "'tis", "-"])("%j is written as it is", (text) => {
    expect(writeCell(text, ",")).toBe(text);
  });

  it("comes back as it was", () => {
    const property = fc.property(fc.array(awkward), (cells) => {
      expect(scan(writeRow([...cells, "z"], ","))[0].cells.map(unguard)).toEqual([...cells, "z"]);
    });
    fc.assert(property, { seed: 2, numRuns: 400 });
  });
});

describe("numbers", () => {
  const unknown = { mark: null, grouped: false, named: false };

  it.each([
    ["1234,5", 1234.5],
    ["1.234,5", 1234.5],
    ["1,234.5", 1234.5],
    ["1\u00a0234,5", 1234.5],
    ["318 412,337", 318412.337],
    ["318'412.337", 318412.337],
    ["1’234.5", 1234.5],
    ["4.433.466", 4433466],
    ["0,123", 0.123],
    [" −1,5E+03 ", -1500],
    ["+.5", 0.5],
  ])("%j can be only %d", (cell, value) => {
    expect(readNumber(cell, unknown)).toBe(value);
  });

  it.each(["", "n/a", "0x10", "1e999", "Infinity", "12,34,5", "1 2", "5 m", "."])("%j is none", (cell) => {
    expect(() => readNumber(cell, unknown)).toThrow(/is not a number/);
  });

  it("1,234 is read only when the table or the user settles it", () => {
    const read = (...others) => readNumber("1,234", numberStyle(["1,234", ...others]) ?? unknown);
    expect(read("12,5")).toBe(1.234);
    expect(read("5,000.25")).toBe(1234);
    for (const others of [[], ["12.5"], ["12.5", "12,5"]])
      expect(() => read(...others)).toThrow(/1\.234 or 1234.*--decimal/);
    expect(readNumber("1,234", { mark: ".", grouped: true, named: true })).toBe(1234);
    expect(() => readNumber("12,5", { mark: ".", grouped: true, named: true })).toThrow(/with a decimal point/);
  });
});

describe("angles", () => {
  const angle = 45 + 30 / 60 + 15.5 / 3600;

  it.each([
    `45°30'15.5"`,
    "45º 30′ 15,5″",
    "45°30'15.5''",
    "45 30 15.5",
    "45-30-15.5",
    "45:30:15.5",
    "45d30m15.5s",
    "N45°30'15.5\"E",
  ])("%s needs no option", (cell) => expect(readAngle(cell, "gon")).toBeCloseTo(angle, 12));

  it("a bare number is what the option says", () => {
    expect(readAngle("45.30155", "degrees")).toBe(45.30155);
    expect(readAngle("45.30155", "packed")).toBeCloseTo(angle, 12);
    expect(readAngle("45.3", "packed")).toBe(45.5);
    expect(readAngle("350,000", "gon")).toBe(315);
    expect(readAngle("50 gon", "degrees")).toBe(45);
    expect(() => readAngle("45.3015", "dms")).toThrow(/--angles packed/);
    expect(() => readAngle("45.7", "packed")).toThrow(/below 60/);
    expect(() => readAngle("380", "degrees")).toThrow(/--angles gon/);
  });

  it("quadrants, hemispheres and a minus before 0° keep their sense", () => {
    expect(["S 30 W", "S30E", "N 30 W"].map((cell) => readAngle(cell, "degrees"))).toEqual([210, 150, 330]);
    expect(["0°30'W", "-0 30 00", "W 0.5", "5e-1 W"].map((cell) => readDegrees(cell, "EW", "degrees"))).toEqual([
      -0.5, -0.5, -0.5, -0.5,
    ]);
    expect(["10d30m00s", "10d30m00sS", "10 30 00 s"].map((cell) => readDegrees(cell, "NS", "degrees"))).toEqual([
      10.5, -10.5, -10.5,
    ]);
    expect(() => readDegrees("40°N", "EW", "degrees")).toThrow(/swapped/);
  });

  it("are written without a 60 or a 360", () => {
    const written = (degrees) => ["degrees", "gon", "dms", "packed"].map((unit) => writeAzimuth(degrees, unit, "."));
    expect(written(angle)).toEqual(["45.50430556", "50.56033951", `45°30'15.5000"`, "45.30155000"]);
    expect(written(360 - 1e-10)).toEqual(["0.00000000", "0.00000000", `0°00'00.0000"`, "0.00000000"]);
  });
});
