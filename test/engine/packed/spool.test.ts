import { readdirSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { Spool } from "../../../src/engine/packed/spool.js";
import { scratch } from "../../support/run.js";

afterEach(() => vi.unstubAllEnvs());

test("a spool gives its batches back in order, and frees its room as it goes", async () => {
  const folder = scratch();
  vi.stubEnv("TMPDIR", folder);
  const files = () => readdirSync(folder, { recursive: true }).length - 1;
  const spool = new Spool();
  const size = 9 * 2 ** 20;
  // A packed batch starts with its count.
  for (let i = 0; i < 5; i++) await spool.add(new Uint8Array(new Uint32Array(size / 4).fill(i + 1).buffer), 10 * i);

  const found = [];
  for await (const { offset, count, bytes } of spool.chunks())
    found.push([offset, count, bytes.length, bytes.at(-4), files()]);
  expect(found).toEqual([3, 3, 2, 2, 1].map((left, i) => [10 * i, i + 1, size, i + 1, left]));
  await spool.remove();
  expect(readdirSync(folder)).toEqual([]);
});
