// Bundles the source twice, because loading some hundred modules one by one takes longer than a small run does: the library
// into dist/lib, and the command and all threads into dist/cli, with V8's code cache. Dependencies stay outside both. The
// rest of dist is the types.
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { build } from "rolldown";
import { asCachedScripts, fillCaches } from "./code-cache/build.mjs";
import { embed } from "./embed.mjs";

/** What is loaded together. Each takes with it all that it imports and no earlier one has. The rest is split by its use. */
const GROUPS = {
  start: /src.engine.threads.start\.ts/,
  points:
    /src.(cli.commands.point-lines|stages.(reproject.point|heights.options)|reductions.area.units|io.(formats|files.output|text.decode))\.ts/,
  commands: /src.cli.commands.(convert|topology|overlay|info|verify|point|crs|design|reduce|adjust|batch|worker)\.ts/,
  layers: /src.(jobs.convert.convert|io.shapefile.format|stages.measure.(areas|lengths))\.ts/,
  geojson: /src.io.geojson.format\.ts/,
};

function bundle(dir, input, plugins) {
  const groups = Object.entries(GROUPS).map(([name, test], i) => ({ name, test, priority: 10 - i }));
  return build({
    input,
    plugins,
    platform: "node",
    checks: { ineffectiveDynamicImport: false },
    external: (id) => !id.startsWith(".") && !isAbsolute(id),
    output: { dir, comments: false, codeSplitting: { groups } },
  });
}

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc", { stdio: "inherit", shell: true });
if (status !== 0) process.exit(status ?? 1);
rmSync("dist/cli", { recursive: true });

await bundle("dist/lib", ["src/index.ts", "src/core/package-file.ts", "scripts/internals.mjs"]);
embed("dist/bundled");
writeFileSync("dist/index.js", 'import "./bundled/entry.js";\nexport * from "./lib/index.js";\n');

const entries = ["src/cli/main.ts", "src/jobs/convert/thread-main.ts", "src/jobs/batch/crew-main.ts"];
await bundle("dist/cli", entries, [asCachedScripts(["points", "commands", "layers", "geojson"])]);
chmodSync("dist/cli/main.js", 0o755);
fillCaches("dist/cli");
