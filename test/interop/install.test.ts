import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { blocks, runCommands, runScripts } from "../support/examples.js";
import { lacks } from "../support/oracles.js";
import { ROOT, scratch } from "../support/run.js";

// Without npm's own variables, which would tie the inner npm to this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix|command)/i.test(name)),
);
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

function packed(folder) {
  run(ROOT, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".tgz")),
  );
}

// A git install takes what is committed, not the working tree.
describe.skipIf(lacks("git", "npm")).each([
  ["npm pack", packed],
  ["a git URL", () => `git+${pathToFileURL(ROOT)}#${run(ROOT, "git", "rev-parse", "HEAD").trim()}`],
])("installed from %s", (_, source) => {
  test("the README, the tutorial, the recipes, a user's generator and the types all work", { timeout: 600_000 }, () => {
    const folder = join(scratch(), "user");
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
    run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source(folder));
    cpSync(join(folder, "node_modules/groundgrid/samples"), join(folder, "samples"), { recursive: true });
    writeFileSync(join(folder, "typed.ts"), blocks("README.md", "js")[0]);
    for (const page of ["README.md", "docs/recipes.md"]) runScripts(page, () => folder);
    for (const page of ["README.md", "docs/tutorial.md", "docs/recipes.md"]) {
      // The README and the tutorial each write one.
      rmSync(join(folder, "faults.gpkg"), { force: true });
      runCommands(page, folder, "node_modules/.bin/groundgrid");
    }
    run(folder, "node", "samples/streams.mjs");
    expect(
      JSON.parse(readFileSync(join(folder, "out/parcels-chs.geojson"), "utf8")).features[0].properties.hectares,
    ).toBeGreaterThan(0);
    expect(JSON.parse(run(folder, "node_modules/.bin/groundgrid", "info", "utm.shp", "--json"))).toMatchObject({
      features: 100,
      crs: { id: "EPSG:25830" },
    });
    cpSync(join(ROOT, "test/interop/strict-program.ts.txt"), join(folder, "strict.ts"));
    const types = ["--typeRoots", join(ROOT, "node_modules/@types"), "--types", "node"];
    run(
      folder,
      join(ROOT, "node_modules/.bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2023",
      ...types,
      "typed.ts",
      "strict.ts",
    );
  });
});
