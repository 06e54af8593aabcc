import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/run.js";

/** From the top down. The linter forbids cycles. */
const LAYERS = [
  "cli",
  "jobs",
  "report",
  "transforms",
  "io",
  "design",
  "reductions",
  "crs",
  "projections",
  "geodesy",
  "core",
];
const rank = (path) => LAYERS.indexOf(path.split(sep)[0]);

const imports = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .flatMap((file) => {
    const source = readFileSync(join(ROOT, "src", file), "utf8");
    return [...source.matchAll(/(?:^import |^} from |^import .* from |^export .* from |import\()"([^"]+)"/gm)].map(
      ([, target]) => ({ file, target }),
    );
  });

test("an import points down the layers, never up", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ file }) => rank(file) < 0)).toEqual([]);
  expect(
    imports.filter(({ file, target }) => target.startsWith(".") && rank(join(dirname(file), target)) < rank(file)),
  ).toEqual([]);
});

test("below io, only the loaders of the catalogue touch files or streams", () => {
  const touching = imports.filter(
    ({ file, target }) => rank(file) > LAYERS.indexOf("io") && /^node:(fs|stream|child_process|net)/.test(target),
  );
  expect(touching.map(({ file }) => file)).toEqual([
    join("crs", "catalogue.ts"),
    join("crs", "operations", "table.ts"),
  ]);
});

test("every package that the source imports is a declared dependency", () => {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const declared = [...Object.keys({ ...dependencies, ...peerDependencies }), "geojson"];
  const isDeclared = (target) =>
    /^(\.|node:)/.test(target) || declared.some((name) => `${target}/`.startsWith(`${name}/`));
  expect(imports.filter(({ target }) => !isDeclared(target))).toEqual([]);
});
