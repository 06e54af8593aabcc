import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished } from "vitest";
import { convertBatch } from "../../src/jobs/batch/batch.js";
import { runWorker } from "../../src/jobs/batch/worker.js";
import { freePort, offTheEarth, readTree, squares, start, startCommand, until, writeTree } from "../support/batch.js";
import { lacks } from "../support/oracles.js";
import { groundgrid, scratch } from "../support/run.js";

const PASSWORD = "s3cret/word";

/** A server of the test's own, which stops when the test ends. */
async function startRedis(given) {
  const port = given ?? (await freePort());
  const flags = ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", "--requirepass", PASSWORD];
  const server = start("redis-server", flags, { cwd: scratch() });
  await until(() => server.output.includes("Ready to accept") || server.child.exitCode !== null);
  expect(server.output).toContain("Ready to accept");
  return { server, port, url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}` };
}

function queueOf({ url }) {
  const connection = new Redis(url);
  onTestFinished(() => connection.disconnect());
  return new Queue("groundgrid", { connection });
}

async function startWorker({ url }, ...flags) {
  const worker = startCommand(["worker", "--queue", url, "--threads", "1", ...flags], { cwd: scratch() });
  await until(() => worker.output !== "");
  expect(worker.output).toContain("ready");
  return worker;
}

function startSmallBatch({ url }, ...flags) {
  const cwd = writeTree(scratch(), { "in/a.ndjson": squares(3), "in/b.ndjson": squares(2) });
  return startCommand(["batch", "in", "--out-dir", "out", "--queue", url, ...flags], { cwd });
}

/** Suspends a worker at a moment when it has begun a range and not finished it. */
async function freezeInRange(worker) {
  const isInRange = () => /started .*range \d+ of \d+\n$/.test(worker.output);
  await until(async () => {
    if (!isInRange()) return false;
    await sleep(20);
    worker.child.kill("SIGSTOP");
    await sleep(100);
    return isInRange() || !worker.child.kill("SIGCONT");
  });
}

async function expectQueueError(run, message) {
  expect(await run.ended).toBe(1);
  expect(run.output).toMatch(message);
  expect(run.output).toMatch(/\[QUEUE_ERROR]\n$/);
  expect(run.output).not.toMatch(/s3cret|\n +at /);
}

describe.skipIf(lacks("redis-server"))("a queue", () => {
  it.each(["SIGKILL", "SIGTERM"])(
    "gives each feature once, where one of two workers gets %s in a job",
    async (signal) => {
      const features = squares(60_000);
      for (const at of [5, 31_000, 59_999]) features[at] = offTheEarth(at);
      const cwd = writeTree(scratch(), { "in/large.ndjson": features, "in/more/small.geojson": squares(9) });
      groundgrid(["convert", "in/large.ndjson", "in/table.shp", "--on-error", "skip"], { cwd });
      const args = (out) => [
        ..."batch in --to utm --areas --format geojson --summary - --quiet".split(" "),
        ...["--out-dir", out, "--rejects", `${out}/rejects.ndjson`],
      ];
      const local = JSON.parse(groundgrid(args("local"), { cwd }).stdout);

      const redis = await startRedis();
      // A stopped worker hands its job back, so nobody waits for its lease.
      const lease = signal === "SIGKILL" ? "2" : "600";
      const doomed = await startWorker(redis, "--lease", lease);
      const batch = startCommand([...args("queued"), "--queue", redis.url, "--split-bytes", "4M"], { cwd });
      await freezeInRange(doomed);
      const other = await startWorker(redis, "--lease", lease);
      doomed.child.kill(signal);
      doomed.child.kill("SIGCONT");
      expect(await doomed.ended).toBe(signal === "SIGKILL" ? null : 0);
      expect(await batch.ended).toBe(3);

      const [, broken] = /started +(.*)\n$/.exec(doomed.output);
      expect(other.output).toContain(`finished ${broken}`);
      const numbers = JSON.parse(readFileSync(join(cwd, "queued/large.geojson"), "utf8")).features.map(
        ({ properties }) => properties.number,
      );
      expect(numbers.join()).toBe([...features.keys()].filter((at) => ![5, 31_000, 59_999].includes(at)).join());
      const [queued, expected] = [readTree(join(cwd, "queued")), readTree(join(cwd, "local"))];
      expect(Object.keys(queued)).toEqual(Object.keys(expected));
      for (const name of Object.keys(expected)) expect(queued[name] === expected[name], name).toBe(true);
      const summary = JSON.parse(batch.output);
      expect([summary.features, summary.warnings]).toEqual([local.features, local.warnings]);
      expect(summary.totals.area_ell).toBeCloseTo(local.totals.area_ell, 3);
      expect(readdirSync(join(cwd, "queued/.groundgrid"))).toEqual(["kept", "state.ndjson"]);
      await until(async () => Object.values(await queueOf(redis).getJobCounts()).every((count) => count === 0));
    },
  );

  it("works from the library, past a bad file and a job that is none, and shares its state with local runs", async () => {
    const redis = await startRedis();
    await queueOf(redis).add("file", { hello: 1 });
    const [stop, events] = [new AbortController(), []];
    const worker = runWorker({
      queue: redis.url,
      threads: 1,
      signal: stop.signal,
      onEvent: (event) => events.push(event),
    });
    const folder = writeTree(scratch(), { "a.ndjson": squares(50), "b.geojson": "{" });
    const options = { outDir: scratch(), report: join(scratch(), "report.html") };
    const summary = await convertBatch(folder, { ...options, queue: redis.url, splitBytes: 2000 });
    stop.abort();
    await worker;
    expect(summary.counts).toEqual({ converted: 1, unchanged: 0, failed: 1 });
    expect(events[1]).toMatchObject({ kind: "failed", error: { code: "QUEUE_ERROR" } });
    expect((await convertBatch(folder, options)).counts).toEqual({ converted: 0, unchanged: 1, failed: 1 });
  });

  it("gives up on a file that has cost three workers", async () => {
    const redis = await startRedis();
    const cwd = writeTree(scratch(), { "in/a.geojson": squares(40_000) });
    const batch = startCommand(["batch", "in", "--out-dir", "out", "--areas", "--queue", redis.url], { cwd });
    for (let lost = 0; lost < 3; lost++) {
      const worker = await startWorker(redis, "--lease", "0.5");
      await until(() => worker.output.includes("started"));
      worker.child.kill("SIGKILL");
    }
    await startWorker(redis, "--lease", "0.5");
    expect(await batch.ended).toBe(1);
    expect(batch.output).toMatch(/a\.geojson: No worker could finish.*\[WORKER_FAILED]/);
  });

  it("says that it has no worker, and withdraws its jobs when it is interrupted", async () => {
    const redis = await startRedis();
    const batch = startSmallBatch(redis);
    await until(() => batch.output.includes("Waiting for a worker"));
    const queue = queueOf(redis);
    expect(await queue.getWaitingCount()).toBe(2);
    batch.child.kill("SIGINT");
    expect(await batch.ended).toBe(130);
    expect(await queue.getWaitingCount()).toBe(0);
    expect(batch.output).not.toContain("s3cret");
  });

  it("fails clearly where Redis refuses the password or the database, or is down", async () => {
    const redis = await startRedis();
    await expectQueueError(startSmallBatch({ url: redis.url.replace("word", "other") }), /WRONGPASS/);
    await expectQueueError(startSmallBatch({ url: `redis://127.0.0.1:${redis.port}` }), /NOAUTH/);
    await expectQueueError(startSmallBatch({ url: `${redis.url}/99` }), /DB index/);
    redis.server.child.kill("SIGKILL");
    await redis.server.ended;
    await expectQueueError(startSmallBatch(redis), /cannot be reached/);
    await expectQueueError(startCommand(["worker", "--queue", redis.url]), /cannot be reached/);
  });

  it("takes the password from the environment", async () => {
    const { port } = await startRedis();
    const env = { ...process.env, GROUNDGRID_QUEUE_PASSWORD: PASSWORD };
    const worker = startCommand(["worker", "--queue", `redis://127.0.0.1:${port}`], { env });
    await until(() => worker.output !== "");
    expect(worker.output).toContain("ready");
  });

  it.each(["SIGKILL", "SIGSTOP"])("ends a batch and a worker once Redis has had %s", async (signal) => {
    const redis = await startRedis();
    const worker = await startWorker({ url: `${redis.url}/1` }, "--queue-timeout", "1");
    const batch = startSmallBatch(redis, "--queue-timeout", "1");
    const connection = new Redis(redis.url);
    await until(async () => (await connection.llen("bull:groundgrid:wait")) > 0);
    connection.disconnect();
    redis.server.child.kill(signal);
    for (const run of [batch, worker]) await expectQueueError(run, /has not answered for 1 s/);
  });

  it("notices that a restart has lost its jobs, while a worker rides it out", async () => {
    const redis = await startRedis();
    const second = { url: `${redis.url}/1` };
    await startWorker(second);
    const batch = startSmallBatch(redis);
    await until(() => batch.output.includes("Waiting for a worker"));
    redis.server.child.kill("SIGKILL");
    await redis.server.ended;
    await startRedis(redis.port);
    await expectQueueError(batch, /lost the jobs/);
    expect(await startSmallBatch(second).ended).toBe(0);
  });
});
