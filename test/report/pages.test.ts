import { describe, expect, it } from "vitest";
import { conversionReport } from "../../src/report/conversion.js";
import { digestBatch, emptyDigest } from "../../src/report/digest/digest.js";
import { decimal, degreesMinutes, percent, ratio, signed } from "../../src/report/figures.js";
import { html } from "../../src/report/html.js";
import { extentOf } from "../../src/report/map.js";
import { Palette } from "../../src/report/palette.js";
import { auditedLayer, parcelBatch } from "../support/parcel-batch.js";

const summary = {
  version: 1,
  input: "/home/office/parcels.shp",
  outputs: ["out/parcels-utm.shp"],
  features: { read: 3, written: 2, rejected: 1 },
  source: { name: "ETRS89", id: "EPSG:4258", definition: "EPSG:4258" },
  target: { name: "ETRS89 / UTM zone 30N", id: "EPSG:25830", definition: "EPSG:25830" },
  operation: { name: "ED50 to ETRS89 (12)", code: "EPSG:15932", accuracy: 0.2 },
  areaUnit: "m2",
  totals: { area_ell: 999_700, area_gnd: 1_000_000, area_grid: 999_000 },
  audit: { within: 1, outside: 1, description: "area_gnd against the register" },
  warnings: [{ code: "NOT_REGISTERED", message: "No registered area.", count: 1200, features: [4, 9] }],
  seconds: 1,
};

const square = (side) =>
  Array.from({ length: side * side }, (_, at) => ({
    lon: -4 + (at % side) / 1000,
    lat: 40 + Math.floor(at / side) / 1000,
    ppm: -1000 + (at % side),
    diff: at === 2 ? -12.5 : 0,
    properties: { ref: `R${at}` },
  }));
const reportOf = (parcels) => conversionReport(summary, digestBatch(parcelBatch(parcels), auditedLayer));
const textOf = (page) => page.replace(/<[^>]*>|&nbsp;/g, " ").replace(/\s+/g, " ");

describe("a conversion's report", () => {
  it("gives the totals, the systems, the worst feature and the warnings, and no folder", () => {
    const text = textOf(reportOf(square(2)));
    expect(text).toContain(
      "On the ground 1,000,000.00 On the ellipsoid 999,700.00 −300.00 On the grid 999,000.00 −1,000.00",
    );
    expect(text).toContain("ED50 to ETRS89 (12), EPSG:15932, accurate to 0.2 m");
    expect(text).toMatch(/ 1 R2 \(ref; feature 3\) .*? −12.50 outside 2 /);
    expect(text).toContain("No registered area. (1,200 times: features 4, 9, …)");
    expect(text).not.toContain("office");
  });

  it("draws a small layer as its parcels, and a large one as cells in a page that stops growing", () => {
    expect(reportOf(square(10))).toContain('class="area"');
    const [large, larger] = [190, 300].map((side) => reportOf(square(side)));
    expect(large).toContain('class="cell"');
    expect(larger.length).toBeLessThan(Math.min(1.2 * large.length, 500_000));
  });

  it("has no NaN for one feature, or for none", () => {
    const empty = conversionReport({ ...summary, totals: { area_ell: 0, area_grid: 0 } }, emptyDigest());
    for (const page of [reportOf(square(1)), empty]) expect(page).not.toMatch(/NaN|Infinity|undefined|null/);
  });
});

describe("the parts of a page", () => {
  it("escape text once, wherever it is put", () => {
    const inner = html`<i title="${`"'`}">${"<b>&"}</i>`;
    expect(html`${[inner, false, 0]}`.text).toBe('<i title="&quot;&#39;">&lt;b&gt;&amp;</i>0');
  });

  it("write figures that never mislead by rounding", () => {
    expect([decimal(-1234567.891, 2), signed(-0.001, 2), signed(3), percent(0.99999), percent(1e-9)]).toEqual([
      "−1,234,567.89",
      "0.00",
      "+3",
      "99.9%",
      "0.1%",
    ]);
    expect([
      degreesMinutes(-105 - 1 / 3, "EW"),
      degreesMinutes(-8.0999999999),
      degreesMinutes(43.462546645, "NS"),
    ]).toEqual(["105°20′ W", "−8°06′", "43°27′45.168″ N"]);
    // Vonderohe (2020), Table 1.
    expect([ratio(30), ratio(-75)]).toEqual(["1:33,333", "1:13,333"]);
  });

  it("colour short and long differently, with zero as a limit", () => {
    const palette = new Palette(-49, 12);
    expect(palette.limits(500).map(({ label }) => label)).toEqual([
      "−50",
      "−40",
      "−30",
      "−20",
      "−10",
      "0",
      "+10",
      "+20",
    ]);
    expect(new Set([-45, -5, 5, 11].map((ppm) => palette.colourOf(ppm))).size).toBe(4);
  });

  it("frame a layer across the antimeridian the short way", () => {
    expect(extentOf([{ kind: "points", paths: [[179, -17, -179, -16]], ppm: 0 }])).toEqual([179, -17, 181, -16]);
  });
});
