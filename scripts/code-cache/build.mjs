// Node 20 can cache the bytecode of a script, but not of a module. So a large chunk becomes a module that keeps only its
// imports and exports, and a script that holds the rest as one function.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The parts of a chunk that only a module may hold, which are handed to the function. */
function moduleOnly(node, found = []) {
  if (node.type === "ImportExpression") found.push([node.start, node.start + "import".length, "$import"]);
  if (node.type === "MetaProperty" && node.meta.name === "import") found.push([node.start, node.end, "$meta"]);
  for (const child of Object.values(node).flat()) if (typeof child?.type === "string") moduleOnly(child, found);
  return found;
}

/** A rolldown plugin, for the chunks of these names. */
export function asCachedScripts(names) {
  return {
    name: "cached-scripts",
    generateBundle(_, bundle) {
      for (const chunk of Object.values(bundle).filter(({ name, imports }) => imports && names.includes(name))) {
        const program = this.parse(chunk.code);
        const [imports, exports] = [/^Import/, /^Export/].map((kind) =>
          program.body.filter(({ type }) => kind.test(type)),
        );
        if (imports.length + exports.length === program.body.length) continue;
        const [taken, given] = [imports, exports].map((list) => [
          ...new Set(list.flatMap(({ specifiers }) => specifiers.map(({ local }) => local.name))),
        ]);
        const changing = given.find((name) => chunk.code.match(/(?<=^let )[\w$]+/gm)?.includes(name));
        if (changing)
          this.error(`${chunk.name} exports the variable ${changing}, whose changes a script cannot pass on.`);
        const own = given.filter((name) => !taken.includes(name));

        const cuts = [...imports, ...exports].map(({ start, end }) => [start, end, ""]).concat(moduleOnly(program));
        const body = cuts
          .sort(([a], [b]) => b - a)
          .reduce((code, [start, end, text]) => code.slice(0, start) + text + code.slice(end), chunk.code);
        const fileName = chunk.fileName.replace(/js$/, "script.js");
        const source = `(function ($import, $meta, $taken) {"use strict"; const [${taken}] = $taken;${body}\nreturn [${own}];\n})\n`;
        this.emitFile({ type: "asset", fileName, source });

        const text = (list) => list.map(({ start, end }) => chunk.code.slice(start, end)).join("\n");
        chunk.code = `${text(imports)}
import { load as $load } from "./load.js";
const [${own}] = $load(new URL("${fileName}", import.meta.url))((name) => import(name), import.meta, [${taken}]);
${text(exports)}\n`;
      }
    },
  };
}

/** Converts the samples both ways, so that the caches hold the functions that an ordinary run calls. */
export function fillCaches(folder) {
  copyFileSync(new URL("load.mjs", import.meta.url), join(folder, "load.js"));
  const scratch = mkdtempSync(join(tmpdir(), "groundgrid-build-"));
  const command = ["--import", new URL("fill.mjs", import.meta.url).href, join(folder, "main.js"), "convert"];
  try {
    for (const name of ["parcels.shp", "parcels.geojson"]) {
      const flags = ["--to", "EPSG:25830", "--areas", "--height", "field:height", "--quiet"];
      execFileSync(process.execPath, [...command, join("samples", name), join(scratch, name), ...flags]);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
