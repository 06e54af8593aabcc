import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ERROR_CODES } from "../src/core/errors.js";
import { runCommands, runScripts, shell } from "./support/examples.js";
import { COMMAND, groundgrid, ROOT, scratch } from "./support/run.js";

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const PAGES = [
  "README.md",
  "CHANGELOG.md",
  "samples/README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** A folder like the project's root, in which "groundgrid" is the built package. */
function project() {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/groundgrid"));
  for (const name of ["node_modules/@turf", "node_modules/node-sqlite3-wasm"])
    symlinkSync(join(ROOT, name), join(folder, name));
  for (const name of ["samples", "dist"]) symlinkSync(join(ROOT, name), join(folder, name));
  return folder;
}

describe("the examples run", () => {
  test.each([
    "README.md",
    "docs/recipes.md",
    "docs/library.md",
    "docs/selecting.md",
    "docs/cadastre.md",
    "docs/crs.md",
    "docs/frames.md",
    "docs/projections.md",
  ])("the JavaScript of %s", (page) => {
    runScripts(page, project);
  });

  test.each(["README.md", "docs/tutorial.md", "docs/recipes.md", "docs/commands.md", "docs/selecting.md"])(
    "the commands of %s",
    (page) => runCommands(page, project(), `node "${COMMAND}"`),
  );

  test("the demo, twice, and the samples' scripts", () => {
    const folder = project();
    const { predemo, demo } = JSON.parse(read("package.json")).scripts;
    for (let run = 0; run < 2; run++) expect(shell(`${predemo} && ${demo}`, folder)).toContain("100 read, 100 written");
    for (const script of ["streams", "convert"]) shell(`node samples/${script}.mjs`, folder);
    expect(readdirSync(join(folder, "out"))).toEqual(
      expect.arrayContaining(["report.html", "parcels-chs.geojson", "parcels-utm.shp"]),
    );
  });
});

test("every error code and every flag is documented, and every command has examples", () => {
  expect([...read("docs/errors.md").matchAll(/^\| `([A-Z_]+)` \|/gm)].map(([, code]) => code).sort()).toEqual(
    [...ERROR_CODES].sort(),
  );
  const manual = PAGES.map(read).join("\n");
  const commands = groundgrid(["--help"]).stdout.match(/(?<=^ {2})(?!help)[a-z]+\b/gm);
  expect(commands).toHaveLength(12);
  for (const command of commands) {
    const help = groundgrid([command, "--help"]).stdout;
    expect(help).toMatch(new RegExp(`Examples?:.*groundgrid ${command}`, "s"));
    expect(
      help.match(/(?<=^ {2})--[a-z-]+/gm).filter((flag) => !manual.includes(flag)),
      command,
    ).toEqual([]);
  }
});

test("every name that a page imports is exported", async () => {
  const library = await import("../src/index.js");
  const names = PAGES.flatMap((page) =>
    [...read(page).matchAll(/import {([^}]+)} from "groundgrid"/g)].flatMap(([, list]) => list.match(/\w+/g)),
  );
  expect(names.length).toBeGreaterThan(20);
  expect(names.filter((name) => !(name in library))).toEqual([]);
});

test("every link leads somewhere", () => {
  const anchors = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)"#]*)(?:#([^)]+))?[)"]/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchors(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
