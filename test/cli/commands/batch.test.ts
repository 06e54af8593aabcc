import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { freePort, offTheEarth, readTree, squares, startCommand, until, writeTree } from "../../support/batch.js";
import { groundgrid, ROOT, scratch } from "../../support/run.js";

describe("groundgrid batch", () => {
  it("tells a failed file, rejected features and bad usage apart by its exit code", () => {
    const cwd = writeTree(scratch(), { "in/a.geojson": squares(2), "in/b.geojson": [offTheEarth(1)] });
    const run = (...flags) => groundgrid(["batch", "in/*.geojson", "--out-dir", "out", ...flags], { cwd });
    const first = run();
    expect(first).toMatchObject({ status: 1, stdout: "" });
    expect(first.stderr).toMatch(
      /1 converted, 0 unchanged, 1 failed.*error: in.b\.geojson, feature 1: .*\[BAD_COORDINATE]/s,
    );
    expect(run("--quiet").stderr).toMatch(/^error: [^\n]*\n$/);
    expect(run("--on-error", "skip").status).toBe(3);
    expect(run("--format", "kml").status).toBe(2);
  });

  it("ends with the files of an unbroken run, after kills and an interrupt", async () => {
    const names = Array.from({ length: 60 }, (_, at) => [`in/${at}.geojson`, squares(5, at)]);
    const cwd = writeTree(scratch(), Object.fromEntries(names));
    const args = (out) => ["batch", "in", "--out-dir", out, "--format", "shp", "--to", "EPSG:32630", "--areas"];
    expect(groundgrid([...args("whole"), "--threads", "1"], { cwd }).status).toBe(0);

    const out = join(cwd, "broken");
    for (const [signal, files] of Object.entries({ SIGKILL: 30, SIGINT: 100 })) {
      const run = startCommand([...args("broken"), "--threads", "3"], { cwd });
      await until(() => existsSync(out) && readdirSync(out).length > files);
      run.child.kill(signal);
      expect(await run.ended).toBe(signal === "SIGINT" ? 130 : null);
    }
    const last = groundgrid([...args("broken"), "--threads", "3", "--summary", "-"], { cwd });
    expect(JSON.parse(last.stdout)).toMatchObject({ counts: { failed: 0 }, features: { written: 300 }, warnings: [] });
    expect(JSON.parse(last.stdout).counts.unchanged).toBeGreaterThanOrEqual(20);
    expect(readTree(out)).toEqual(readTree(join(cwd, "whole")));
    expect(readdirSync(join(out, ".groundgrid"), { recursive: true })).toEqual(["kept", "state.ndjson"]);
  });

  it("needs bullmq and ioredis only for a queue, and says how to get them", async () => {
    const cwd = writeTree(scratch(), { "in/a.geojson": squares(1) });
    for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
    symlinkSync(join(ROOT, "data"), join(cwd, "data"));
    mkdirSync(join(cwd, "node_modules"));
    for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies)) {
      if (!name.startsWith("@")) symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
    }
    const run = (...args) => spawnSync(process.execPath, ["dist/cli/main.js", ...args], { cwd, encoding: "utf8" });
    expect(run("batch", "in", "--out-dir", "out").status).toBe(0);
    const { status, stderr } = run("worker", "--queue", `redis://127.0.0.1:${await freePort()}`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/npm install bullmq@6 ioredis@6.*\[QUEUE_ERROR]/)]);
  });

  it("has no default queue, and does not repeat a URL that it cannot read", async () => {
    expect(groundgrid(["worker"]).status).toBe(2);
    const { status, stderr } = groundgrid(["worker", "--queue", `redis://:sec/ret@127.0.0.1:${await freePort()}`]);
    expect(status).toBe(2);
    expect(stderr).not.toContain("sec");
  });
});
