import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert } from "../../../src/jobs/convert/convert.js";
import { verify } from "../../../src/jobs/verify/verify.js";
import { scratch } from "../../support/run.js";

/** A layer of points whose one field has this type and these cells, given as bytes in Latin-1. */
async function layerWith(letter, cells, cpg = "UTF-8") {
  const stem = join(scratch(), "a");
  const geometry = { type: "Point", coordinates: [1.5, 2.5] };
  const features = cells.map((cell) => ({ type: "Feature", properties: { v: "x".repeat(cell.length) }, geometry }));
  writeFileSync(`${stem}.geojson`, JSON.stringify({ type: "FeatureCollection", features }));
  await convert(`${stem}.geojson`, `${stem}.shp`);
  const table = readFileSync(`${stem}.dbf`);
  table.write(letter, 32 + 11);
  table.write(cells.map((cell) => ` ${cell}`).join(""), table.readUInt16LE(8), "latin1");
  writeFileSync(`${stem}.dbf`, table);
  writeFileSync(`${stem}.cpg`, cpg);
  return `${stem}.shp`;
}

async function valuesOf(path) {
  await convert(path, `${path}.geojson`);
  expect((await verify(path, `${path}.geojson`)).failures).toEqual([]);
  return JSON.parse(readFileSync(`${path}.geojson`, "utf8")).features.map(({ properties }) => properties.v);
}

describe("tables as other programs write them", () => {
  it("reads a date whose year has lost its zeros, unless it could be another day", async () => {
    const path = await layerWith("D", [" 9990101", "   10101", "  240229", "   41215"]);
    expect(await valuesOf(path)).toEqual(["0999-01-01", "0001-01-01", "240229", "41215"]);
  });

  it("reads NaN as null, and keeps infinity as text", async () => {
    const cells = ["nan", "-nan(ind)", "NaN", "1.#QNAN0", "-1.#IND00", "inf", "1.5"].map((cell) => cell.padStart(10));
    expect(await valuesOf(await layerWith("N", cells))).toEqual([null, null, null, null, null, "inf", 1.5]);
  });

  it("knows UHC as code page 949", async () => {
    expect(await valuesOf(await layerWith("C", ["\xbc\xad\xbf\xef"], "UHC"))).toEqual(["서울"]);
  });

  // `ogrinfo -al` decodes the text under each name on the right, and under none of the first five on the left.
  it.each([
    ["ks_c_5601-1987", "949"],
    ["shiftjis", "932"],
    ["chinese", "GB18030"],
    ["macroman", "MACINTOSH"],
    ["x-gbk", "GBK"],
    ["euc-kr", "EUC-KR"],
    ["cp1125", "CP1125"],
    ["ANSI 1251", "1251"],
  ])("writes the code page %s as %s", async (given, written) => {
    const path = await layerWith("C", ["abc"], given);
    await convert(path, `${path}.shp`);
    expect(readFileSync(`${path}.cpg`, "utf8")).toBe(written);
  });
});
