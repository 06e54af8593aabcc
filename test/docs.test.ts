import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ERROR_CODES } from "../src/core/errors.js";
import { COMMAND, groundgrid, ROOT, scratch } from "./support/run.js";

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const PAGES = [
  "README.md",
  "samples/README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`(?:${language})\\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

/** A folder like the project's root, in which "groundgrid" is the built package. */
function project() {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/groundgrid"));
  symlinkSync(join(ROOT, "node_modules/@turf"), join(folder, "node_modules/@turf"));
  for (const name of ["samples", "dist"]) symlinkSync(join(ROOT, name), join(folder, name));
  return folder;
}

function shell(command, cwd) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: "utf8" });
  expect(status, `${command}\n${stderr}`).toBe(0);
  return stdout + stderr;
}

describe("the examples run", () => {
  test.each([
    "README.md",
    "docs/library.md",
    "docs/selecting.md",
    "docs/cadastre.md",
    "docs/crs.md",
    "docs/frames.md",
    "docs/projections.md",
  ])("the JavaScript of %s", (page) => {
    const examples = blocks(page, "js|ts");
    expect(examples).not.toEqual([]);
    for (const code of examples) {
      const folder = project();
      writeFileSync(join(folder, "example.mjs"), code);
      shell("node example.mjs", folder);
    }
  });

  test.each(["README.md", "docs/commands.md", "docs/selecting.md"])("the commands of %s", (page) => {
    const commands = blocks(page, "sh").flatMap((code) => code.match(/(?<=^npx groundgrid ).*/gm) ?? []);
    expect(commands).not.toEqual([]);
    const folder = project();
    for (const command of commands) shell(`node "${COMMAND}" ${command}`, folder);
  });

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
