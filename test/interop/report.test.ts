import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { lacks, REAL_DATA, which } from "../support/oracles.js";
import { groundgrid, ROOT, scratch } from "../support/run.js";
import { box, layerFile } from "../support/terrain.js";

const MARKUP = `</td><script>document.title = "ran"</script><img src=x>`;

describe.skipIf(lacks("chromium", "shared"))("a report in Chromium", () => {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: which("chromium") });
  });
  afterAll(() => browser.close());

  /** Runs a command, and opens its report offline. It must load nothing, and fit a desk, a sheet of A4 and a phone. */
  async function opened(args, exitCode = 0) {
    const report = join(scratch(), "report.html");
    const { status, stderr } = groundgrid([...args, "--report", report]);
    expect(status, stderr).toBe(exitCode);
    const page = await browser.newPage({ offline: true });
    const heard = [];
    page.on("request", (request) => heard.push(request.url()));
    page.on("console", (message) => heard.push(message.text()));
    await page.goto(pathToFileURL(report).href);
    expect(heard).toEqual([pathToFileURL(report).href]);
    for (const [width, media] of [
      [688, "print"],
      [380, "screen"],
      [1100, "screen"],
    ]) {
      await page.emulateMedia({ media });
      await page.setViewportSize({ width, height: 800 });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    }
    return page;
  }

  /** The share of the map's frame that its drawing spans, along its longer side. */
  const filled = (page, selector) =>
    page.$$eval(`.map ${selector}`, (parts) => {
      const frame = parts[0].ownerSVGElement.getBoundingClientRect();
      const boxes = parts.map((part) => part.getBoundingClientRect());
      const span = (low, high) =>
        Math.max(...boxes.map((each) => each[high])) - Math.min(...boxes.map((each) => each[low]));
      return Math.max(span("left", "right") / frame.width, span("top", "bottom") / frame.height);
    });

  it("shows an audit of the Seoul parcels, each drawn, and the worst by their own attributes", async () => {
    const input = join(REAL_DATA, "parcels-seoul/Parcels.shp");
    const page = await opened(["convert", input, "--areas", "--height", "60", "--registered", "A12"]);
    expect(await page.locator(".map .area path").count()).toBe(235);
    expect(await filled(page, ".area")).toBeCloseTo(0.9, 1);
    expect(await page.locator("#worst tbody tr").first().innerText()).toMatch(/서울/);
    expect(await page.locator("#totals tbody tr").count()).toBe(3);
    expect(await page.locator(".legend rect").count()).toBeGreaterThan(0);
    expect(await page.locator(".histogram rect").count()).toBeGreaterThan(0);
  });

  it("keeps a user's markup as text", async () => {
    const input = layerFile([["Polygon", [box(-4, 40, -3.99, 40.01)], { name: MARKUP }]], "<b>old.geojson");
    const page = await opened(["convert", input, "--to", "EPSG:32630", "--areas"]);
    expect(await page.locator("#worst").innerText()).toContain(MARKUP);
    expect(await page.title()).toBe("Conversion report: <b>old.geojson");
    expect(await page.locator("script, img, header b").count()).toBe(0);
  });

  it("draws each fault of a fabric in view among its neighbours, the largest first", async () => {
    const page = await opened(["topology", join(ROOT, "samples/fabric/parcels.geojson"), "--id", "ref"], 1);
    const captions = await page.locator("#worst figcaption").allInnerTexts();
    expect(captions.map((text) => /\w+ [\d,.]+ m²/.exec(text)[0])).toEqual([
      "Duplicate 2,593.46 m²",
      "Overlap 40.52 m²",
      "Gap 20.26 m²",
      "Overlap 5.69 m²",
    ]);
    for (const figure of await page.locator("#worst figure").all()) {
      const [frame, finding] = await Promise.all(["svg", ".finding"].map((part) => figure.locator(part).boundingBox()));
      expect(finding.height / frame.height).toBeGreaterThan(0.2);
      expect([finding.x - frame.x, finding.y - frame.y].every((margin) => margin > 0)).toBe(true);
      expect(await figure.locator(".concerned").count()).toBe(2);
      expect(await figure.locator(".neighbour").count()).toBeGreaterThan(2);
      expect((await figure.locator("svg text").allTextContents()).filter((text) => /^P\d+$/.test(text))).toHaveLength(
        2,
      );
    }
  });

  it("keeps a parcel's name as text among the faults", async () => {
    const twin = ["Polygon", [box(-4, 40, -3.99, 40.01)], { name: MARKUP }];
    const page = await opened(["topology", layerFile([twin, twin]), "--id", "name"], 1);
    expect(await page.locator("#worst").innerText()).toContain(MARKUP);
    expect(await page.locator("script, img").count()).toBe(0);
  });

  it("shows a design's heat map, histogram and candidates, and prints on two pages", async () => {
    const county = (name) => join(ROOT, "samples/county", name);
    const page = await opened(["design", county("boundary.geojson"), "--height", `dem:${county("dem.tif")}`]);
    expect(await filled(page, ".cell")).toBeCloseTo(0.9, 1);
    expect(await page.locator(".histogram rect").count()).toBeGreaterThan(15);
    expect(await page.locator("#candidates tbody tr").count()).toBe(9);
    expect(await page.locator("#candidates .chosen").count()).toBe(1);
    expect(await page.locator("#tolerances").innerText()).toMatch(/±20 ppm is impossible/);
    await page.emulateMedia({ media: "print" });
    expect((await page.pdf({ format: "A4" })).toString("latin1").match(/\/Type\s*\/Page\b/g)).toHaveLength(2);
  });
});
