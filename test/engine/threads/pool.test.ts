import { readFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { setImmediate } from "node:timers/promises";
import { afterEach, beforeEach, expect, test } from "vitest";
import { Pool } from "../../../src/engine/threads/pool.js";
import { BYTES_PER_THREAD } from "../../../src/engine/threads/start.js";
import { readLayer, writeLayer } from "../../../src/index.js";
import { collection, feature, point, workspace } from "../../support/layers.js";

let workers = [];
const note = (worker) => workers.push(worker);
beforeEach(() => {
  workers = [];
  process.on("worker", note);
});
afterEach(() => process.off("worker", note));

/** For each worker that has been started, whether it still runs. */
async function running() {
  await setImmediate();
  return workers.map(({ threadId }) => threadId >= 0);
}

function pair(signal) {
  const [earlier, later] = [new Pool(2, signal), new Pool(2)];
  earlier.expect(BYTES_PER_THREAD);
  later.expect(BYTES_PER_THREAD, earlier);
  return [earlier, later];
}

test("a later pool takes over an earlier one's worker, and ends it", async () => {
  const [earlier, later] = pair();
  await earlier.close();
  later.expect(BYTES_PER_THREAD, earlier);
  expect(await running()).toEqual([true]);
  await later.close();
  expect(await running()).toEqual([false]);
});

test("no worker is left to a pool that has closed", async () => {
  const [earlier, later] = pair();
  await later.close();
  await earlier.close();
  expect(await running()).toEqual([false]);
});

test("both may close at once", async () => {
  await Promise.all(pair().map((pool) => pool.close()));
  expect(await running()).toEqual([false]);
});

test("an aborted pool ends its worker, and the later one starts its own", async () => {
  const [earlier, later] = pair(AbortSignal.abort());
  await earlier.close();
  later.expect(BYTES_PER_THREAD, earlier);
  expect(await running()).toEqual([false, true]);
  await later.close();
});

test("a pipeline reads and writes with one worker, to the same bytes as with none", async () => {
  const features = Array.from({ length: 26_000 }, (_, n) => feature(point(n / 1000, 40), { n, note: "x".repeat(420) }));
  const { path } = workspace({ "in.geojson": collection(features) });
  async function* widened(source) {
    for await (const each of source) yield { ...each, properties: { ...each.properties, note: "y".repeat(2600) } };
  }
  for (const threads of [1, 2]) {
    const writer = writeLayer(path(`${threads}.shp`), { threads, cutText: true, onWarning() {} });
    await pipeline(readLayer(path("in.geojson"), { threads }), widened, writer);
  }
  expect(await running()).toEqual([false]);
  for (const end of ["shp", "dbf"])
    expect(
      readFileSync(path(`2.${end}`))
        .subarray(4)
        .equals(readFileSync(path(`1.${end}`)).subarray(4)),
    ).toBe(true);
});
