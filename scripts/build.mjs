// Bundles the library, the command and their threads into dist/cli, because loading some hundred modules one by one takes
// longer than a small run does. Dependencies stay outside the bundle. The rest of dist is the types.
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { build } from "rolldown";
import { embed } from "./embed.mjs";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc", { stdio: "inherit", shell: true });
if (status !== 0) process.exit(status ?? 1);

rmSync("dist/cli", { recursive: true });
embed("dist/bundled");
writeFileSync("dist/index.js", 'import "./bundled/entry.js";\nexport * from "./cli/index.js";\n');
await build({
  input: [
    "src/index.ts",
    "src/cli/main.ts",
    "scripts/internals.mjs",
    "src/core/package-file.ts",
    "src/jobs/convert/thread-main.ts",
    "src/jobs/batch/crew-main.ts",
  ],
  platform: "node",
  // The groups below decide what is loaded together.
  checks: { ineffectiveDynamicImport: false },
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  output: {
    dir: "dist/cli",
    comments: false,
    // Each group takes with it all that it imports and no earlier group has. The rest is split by where it is used.
    codeSplitting: {
      groups: [
        /src.(stages.(reproject.point|heights.options)|reductions.area.units|io.(formats|files.output|text.decode))\.ts/,
        /src.cli.commands.(convert|topology|overlay|info|verify|point|crs|design|reduce|adjust|batch|worker)\.ts/,
        /src.(jobs.convert.convert|io.shapefile.format|stages.measure.(areas|lengths))\.ts/,
      ].map((test, i) => ({ name: ["points", "commands", "layers"][i], test, priority: 3 - i })),
    },
  },
});
chmodSync("dist/cli/main.js", 0o755);
