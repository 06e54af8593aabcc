#!/usr/bin/env node
// Writes docs/images/report.png and docs/images/design.png: the top of each report on the samples, as Chromium shows it.
// usage: npm run build && node scripts/make-report-images.mjs     (with chromium on PATH)
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const IMAGES = {
  report: {
    command:
      "convert samples/parcels.geojson --to EPSG:25830 --areas --height field:height --registered reg_area --sigma 0.1",
    last: "#worst tbody tr:nth-child(5)",
  },
  design: {
    command:
      "design samples/county/boundary.geojson --height dem:samples/county/dem.tif --weight zones:samples/county/towns.geojson --round --evaluate EPSG:26954",
    last: ".pictures",
  },
};

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find((path) => existsSync(path));
if (!executablePath) throw new Error("This script needs chromium on PATH.");

const folder = mkdtempSync(join(tmpdir(), "groundgrid-images-"));
const browser = await chromium.launch({ executablePath, args: ["--disable-lcd-text"] });
try {
  mkdirSync(join(ROOT, "docs/images"), { recursive: true });
  for (const [name, { command, last }] of Object.entries(IMAGES)) {
    const report = join(folder, `${name}.html`);
    const args = ["dist/cli/main.js", ...command.split(" "), "--quiet", "--report", report];
    execFileSync(process.execPath, args, { cwd: ROOT, stdio: ["ignore", "ignore", "inherit"] });
    const page = await browser.newPage({ viewport: { width: 1040, height: 800 } });
    await page.goto(pathToFileURL(report).href);
    const { y, height } = await page.locator(last).boundingBox();
    const clip = { x: 0, y: 0, width: 1040, height: y + height + 4 };
    await page.screenshot({ path: join(ROOT, `docs/images/${name}.png`), fullPage: true, clip });
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
