import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { FORMATS } from "../src/io/formats.js";
import { ROOT } from "./support/run.js";

/** From the top down. */
const LAYERS =
  "cli jobs report transforms engine stages design io reductions crs projections geodesy geometry core".split(" ");
const rank = (path) => LAYERS.indexOf(path.split(sep)[0]);

const imports = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .flatMap((file) => {
    const source = readFileSync(join(ROOT, "src", file), "utf8");
    return [
      ...source.matchAll(/(?:^import |^} from |^import .* from |^export .* from |import\(|loadPackage\()"([^"]+)"/gm),
    ].map(([, target]) => ({ file, target }));
  });

test("an import points down the layers, never up", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ file }) => rank(file) < 0)).toEqual([]);
  expect(
    imports.filter(({ file, target }) => target.startsWith(".") && rank(join(dirname(file), target)) < rank(file)),
  ).toEqual([]);
});

test("no imports go round in a circle, not even those of types", () => {
  const targets = new Map();
  for (const { file, target } of imports.filter(({ target }) => target.startsWith(".")))
    targets.set(file, [...(targets.get(file) ?? []), join(dirname(file), target).replace(/\.js$/, ".ts")]);
  const cleared = new Set();
  const cycles = [];
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    else if (!cleared.has(file)) {
      for (const next of targets.get(file) ?? []) visit(next, [...path, file]);
      cleared.add(file);
    }
  }
  for (const file of targets.keys()) visit(file, []);
  expect(cycles).toEqual([]);
});

test("only a format's own folder and the table of formats know its name", () => {
  const names = Object.keys(FORMATS).join("|");
  const testing = new RegExp(`([!=]==|case) "(${names})"|"(${names})" [!=]==`);
  const isOwn = (file) => new RegExp(`^io.(${names}|formats)\\b`).test(file);
  const files = [...new Set(imports.map(({ file }) => file))];
  expect(files.filter((file) => !isOwn(file) && testing.test(readFileSync(join(ROOT, "src", file), "utf8")))).toEqual(
    [],
  );
});

test("below io, only the reader of the package's data touches files or streams", () => {
  const touching = imports.filter(
    ({ file, target }) => rank(file) > LAYERS.indexOf("io") && /^node:(fs|stream|child_process|net)/.test(target),
  );
  expect(touching.map(({ file }) => file)).toEqual([join("core", "package-file.ts")]);
});

test("every package that the source imports is a declared dependency", () => {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const declared = [...Object.keys({ ...dependencies, ...peerDependencies }), "geojson"];
  const isDeclared = (target) =>
    /^(\.|node:)/.test(target) || declared.some((name) => `${target}/`.startsWith(`${name}/`));
  expect(imports.filter(({ target }) => !isDeclared(target))).toEqual([]);
});

test("only core/package-file.ts looks for the package's own files and dependencies, so that a bundle can stand in", () => {
  const files = [...new Set(imports.map(({ file }) => file))];
  const seeking = files.filter((file) =>
    /import\.meta|readFileSync\(packageFile/.test(readFileSync(join(ROOT, "src", file), "utf8")),
  );
  expect(seeking).toEqual([join("core", "package-file.ts")]);
});
