import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:tls";
import { expect, it } from "vitest";
import { runWorker } from "../../dist/index.js";
import { collection, feature, point, workspace } from "../support/layers.js";
import { COMMAND } from "../support/run.js";

const URL = "redis://user:s3c@ret@localhost:1";

it.each([
  [["batch", "a.geojson", "--out-dir", "out", `--queu=${URL}`]],
  [["batch", "a.geojson", "--out-dir", "out", "--password=s3c ret"]],
  [["batch", "a.geojson", URL, "--out-dir", "out"]],
  [["batch", "a.geojson", "--out-dir", "out", "--threads", URL]],
  [[URL]],
])("prints no password for %j", (args) => {
  const { status, stdout, stderr } = workspace({ "a.geojson": collection([]) }).run(...args);
  expect(status).toBeGreaterThan(0);
  expect(stdout + stderr).not.toMatch(/s3c|ret\b/);
});

it.each([
  ["/usr/bin/nohup", 0],
  ["/usr/bin/node", 129],
])("started by %s, ends with %i after SIGHUP", async (_, code) => {
  const child = spawn(process.execPath, [COMMAND, "convert", "-", "-", "--from", "EPSG:4326", "--format", "ndjson"], {
    env: { ...process.env, _ },
  });
  const line = `${JSON.stringify(feature(point(1, 2)))}\n`;
  child.stdin.on("error", () => {}).write(line.repeat(5000));
  await once(child.stdout, "data");
  child.kill("SIGHUP");
  if (code === 0) child.stdin.end(line);
  expect((await once(child, "exit"))[0]).toBe(code);
});

it("sends the server's name in TLS", async () => {
  const names = [];
  const server = createServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) });
  await once(server.listen(0, "localhost"), "listening");
  const run = runWorker({ queue: `rediss://localhost:${server.address().port}` });
  await expect(run.finally(() => server.close())).rejects.toMatchObject({ code: "QUEUE_ERROR" });
  expect(names).toEqual(["localhost"]);
});

it("does not call --height unused with --to AUTO", () => {
  const { convert } = workspace({ "a.geojson": collection([feature(point(-4, 40)), feature(point(-4.01, 40.01))]) });
  expect(convert("a.geojson", "--to", "AUTO", "--height", "700").stderr).not.toContain("has no effect");
});
