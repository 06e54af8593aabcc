import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { egm96Height } from "../../../src/geodesy/egm96.js";
import { reduceCsv } from "../../../src/jobs/reduce/reduce.js";
import { groundgrid, ROOT, scratch } from "../../support/run.js";
import { along, slopeBetween } from "../../support/survey.js";

const SAMPLE = readFileSync(join(ROOT, "samples/survey/lines.csv"), "utf8");
const ADDED = "d_met,d_chord,d_ell,d_chs,d_grid,k_line,combined,convergence,arc_chord,bearing";
const HEADER = "x1,y1,h1,x2,y2,h2,slope";

/** The sample was simulated from these grid coordinates, with GeographicLib and PROJ's cs2cs. */
const [EAST, NORTH] = [319540.25 - 318412.337, 4464310.8 - 4462875.104];
const [CHORD, BEARING] = [Math.hypot(EAST, NORTH), (Math.atan2(EAST, NORTH) * 180) / Math.PI];

async function reduce(content, options = {}) {
  const [input, output] = ["in.csv", "out.csv"].map(
    (
      (folder) => (name) =>
        join(folder, name)
    )(scratch()),
  );
  writeFileSync(input, content);
  const summary = await reduceCsv(input, output, { from: "EPSG:25830", ...options });
  const text = readFileSync(output, "utf8");
  const rows = parse(text, { columns: true, delimiter: /[,;\t]/.exec(text)[0] });
  return { text, rows, summary, codes: summary.warnings.map(({ code }) => code) };
}

/** The sample with its azimuths rewritten. */
const withAzimuths = (write) =>
  SAMPLE.replace(/^((?:[^,]*,){9})([\d.]+)/gm, (_, before, degrees) => before + write(Number(degrees)));
const sexagesimal = (degrees) => [
  Math.floor(degrees),
  Math.floor(degrees * 60) % 60,
  ((degrees * 3600) % 60).toFixed(3),
];
const packed = (degrees) => {
  const [d, m, s] = sexagesimal(degrees);
  return `${d}.${String(m).padStart(2, "0")}${s.replace(".", "").padStart(5, "0")}`;
};

describe("groundgrid reduce", () => {
  it("keeps every column, and adds the steps to the grid", () => {
    const { status, stdout, stderr } = groundgrid(["reduce", "-", "-", "--from", "EPSG:25830"], { input: SAMPLE });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/4 read, 4 reduced.*0\.658 µm/s)]);
    const lines = stdout.split("\n");
    expect(lines[0]).toBe(`${SAMPLE.split("\n")[0]},${ADDED}`);
    for (const [i, line] of SAMPLE.split("\n").entries()) expect(lines[i].startsWith(line)).toBe(true);
    const [row] = parse(stdout, { columns: true, cast: true });
    expect(Math.abs(row.d_grid - CHORD)).toBeLessThan(2e-4);
    expect(Math.abs(row.bearing - BEARING) * 3600).toBeLessThan(0.01);
    expect(row.bearing).toBeCloseTo(row.azimuth - row.convergence - row.arc_chord / 3600, 7);
    expect(row.k_line * row.d_ell).toBeCloseTo(row.d_grid, 3);
  });

  it("names the row of an impossible observation and writes nothing, or with skip marks it", () => {
    const output = join(scratch(), "out.csv");
    const input = `Job 12\n\n${SAMPLE.replace("3656.0927", "100")}`;
    const stopped = groundgrid(["reduce", "-", output, "--from", "EPSG:25830"], { input });
    expect([stopped.status, existsSync(output)]).toEqual([1, false]);
    expect(stopped.stderr).toMatch(/row 5: The slope distance, .* is shorter than the height difference/);
    expect(groundgrid(["reduce", "-", output, "--from", "EPSG:25830", "--on-error", "skip"], { input }).status).toBe(3);
    const rows = parse(readFileSync(output), { columns: true });
    expect(rows.map(({ d_grid, error }) => [d_grid !== "", error !== ""].join())).toEqual([
      "true,false",
      "false,true",
      "true,false",
      "true,false",
    ]);
  });
});

describe("reduceCsv", () => {
  it("reads a spreadsheet's UTF-16 with semicolons, and answers in its style", async () => {
    const saved = `\ufeffLibreta;;\r\n\r\n${SAMPLE.toUpperCase().replaceAll(",", ";").replaceAll(".", ",").replaceAll("\n", "\r\n;;\r\n")}`;
    const { rows, codes } = await reduce(Buffer.from(saved, "utf16le"));
    expect(rows.map((row) => row.d_grid)).toEqual(
      (await reduce(SAMPLE)).rows.map((row) => row.d_grid.replace(".", ",")),
    );
    expect([rows[1].TO, rows[0].SLOPE, codes]).toEqual(["PEÑÓN", "1833,3400", ["TITLE_SKIPPED"]]);
  });

  it("reads azimuths in other units, and writes the bearing in the one named", async () => {
    const gon = withAzimuths((degrees) => (degrees / 0.9).toFixed(7));
    const marked = withAzimuths((degrees) =>
      sexagesimal(degrees)
        .map((part, i) => part + `°'"`[i])
        .join(""),
    );
    expect(Number((await reduce(marked)).rows[0].bearing)).toBeCloseTo(BEARING, 5);
    expect(Number((await reduce(gon, { angles: "gon" })).rows[0].bearing)).toBeCloseTo(BEARING / 0.9, 5);
    expect(Number((await reduce(gon.replace("azimuth", "Azimuth [gon]"))).rows[0]["bearing (gon)"])).toBeCloseTo(
      BEARING / 0.9,
      5,
    );
    expect(Number((await reduce(withAzimuths(packed), { angles: "packed" })).rows[0].bearing)).toBeCloseTo(
      Number(packed(BEARING)),
      5,
    );
    await expect(reduce(gon)).rejects.toThrow(/row 2: .*--angles gon/);
    await expect(reduce(withAzimuths(packed))).rejects.toThrow(/row 2: .*--angles packed/);
  });

  it("guesses no number, unit or weather", async () => {
    const unclear = `${HEADER.replaceAll(",", ";")}\n440000;4470000;650;441234;4470000;650;1,234\n`;
    await expect(reduce(unclear)).rejects.toThrow(/row 2, field "slope": "1,234" could be 1\.234 or 1234/);
    expect((await reduce(unclear, { decimal: "point" })).rows[0].d_met).toBe("1234.0000");
    expect((await reduce(unclear, { decimal: "comma" })).summary.warnings).toMatchObject([
      { code: "FAR_END_OFF", features: [2] },
    ]);
    await expect(reduce(SAMPLE.replace("slope", "slope (km)"))).rejects.toThrow(/unit other than metres/);
    await expect(reduce(SAMPLE.replace(",834.2,", ",,"))).rejects.toThrow(/row 2, field "pressure_hpa"/);
    await expect(reduce(SAMPLE.replace("slope", "dist"))).rejects.toThrow(/needs the columns x1, .*slope.*"dist"/);
    await expect(reduce(SAMPLE, { from: undefined })).rejects.toThrow(/Pass --from/);
  });

  it("takes heights above the geoid, and positions in another CRS", async () => {
    const start = [-4, 40.5, 1200];
    const end = [...along(start, 30, 20000), 1500];
    const row = [start, end].flatMap(([lon, lat, h]) => [lon, lat, h - egm96Height(lon, lat)]);
    const text = `${HEADER}\n${row},${slopeBetween(start, end)}\n`;
    const { rows } = await reduce(text, { from: "EPSG:4258", to: "utm", heightType: "orthometric" });
    expect([rows[0].d_ell, rows[0].bearing]).toEqual(["20000.0000", ""]);
  });

  it("carries ellipsoidal heights onto the ellipsoid of the grid's own frame", async () => {
    // A pure translation changes no distance in space, so the chord on the other ellipsoid follows from the coordinates.
    const [from, to] = [
      "+proj=longlat +ellps=GRS80 +towgs84=0,0,0",
      "+proj=utm +zone=30 +ellps=intl +towgs84=-87,-98,-121",
    ];
    const start = [-4, 40.5, 1200];
    const end = [...along(start, 30, 20000), 1500];
    const text = `${HEADER}\n${start},${end},${slopeBetween(start, end)}\n`;
    const [measured, staked] = [await reduce(text, { from, to }), await reduce(text, { from, to, stakeOut: true })];
    expect(Math.abs(measured.rows[0].d_grid - staked.rows[0].d_grid)).toBeLessThan(2e-4);
  });

  it("stakes out what it reduced, weather included", async () => {
    const { text, rows } = await reduce(SAMPLE);
    const back = await reduce(text, { stakeOut: true });
    for (const [i, row] of back.rows.entries()) {
      expect(Math.abs(row.slope - rows[i].slope)).toBeLessThan(2e-4);
      expect(Number(row.azimuth)).toBeCloseTo(Number(rows[i].azimuth), 7);
      expect(row.d_gnd * row.combined).toBeCloseTo(Number(rows[i].d_grid), 3);
    }
    expect(back.codes).toEqual(["FIELD_REPLACED"]);
  });

  it("stakes out from coordinates, and keeps a formula as text", async () => {
    const { rows } = await reduce(
      readFileSync(join(ROOT, "samples/survey/stake-out.csv"), "utf8").replace("Corner 1", "=cmd()"),
      { stakeOut: true },
    );
    expect([rows[0].to, rows[0].d_grid]).toEqual(["'=cmd()", Math.hypot(62.25, 22.55).toFixed(4)]);
  });
});
