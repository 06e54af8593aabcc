// Compiles src into a clean dist. The command and its threads are then bundled into dist/cli, because loading some
// hundred modules one by one takes longer than a small run does. Dependencies stay outside the bundle.
import { spawnSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import { build } from "rolldown";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc", { stdio: "inherit", shell: true });
if (status !== 0) process.exit(status ?? 1);

rmSync("dist/cli", { recursive: true });
await build({
  input: ["src/cli/main.ts", "src/engine/threads/serve.ts", "src/jobs/batch/crew-main.ts"],
  platform: "node",
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  output: {
    dir: "dist/cli",
    comments: false,
    // Each group takes with it all that it imports and no earlier group has. The rest is split by where it is used.
    codeSplitting: {
      groups: [
        /src.(transforms.(reproject-point|height-options)|reductions.area-units|io.(formats|output|text.decode))\.ts/,
        /src.cli.(convert|info|verify|point|design|reduce|adjust|batch|worker)\.ts/,
        /src.(jobs.convert|io.shapefile.format|transforms.(areas|lengths))\.ts/,
      ].map((test, i) => ({ name: ["points", "commands", "layers"][i], test, priority: 3 - i })),
    },
  },
});
chmodSync("dist/cli/main.js", 0o755);
