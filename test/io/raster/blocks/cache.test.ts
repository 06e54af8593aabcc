import { existsSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { BlockCache } from "../../../../src/io/raster/blocks/cache.js";
import { Spill } from "../../../../src/io/raster/blocks/spill.js";
import { seeded } from "../../../support/run.js";

const [WIDTH, HEIGHT] = [1000, 950];
const valueAt = (column, row) => column + 1000 * row;

/** A hundred blocks, the last row of them cut short, behind caches that hold six. Each cache stands for a thread. */
function setUp(spills) {
  const counts = { decoded: 0 };
  const plane = {
    ...{ id: "plane", type: Float32Array, width: WIDTH, height: HEIGHT, blockWidth: 100, blockHeight: 100 },
    decode(across, down) {
      counts.decoded++;
      const length = 100 * Math.min(100, HEIGHT - 100 * down);
      return Float32Array.from({ length }, (_, k) =>
        valueAt(100 * across + (k % 100), 100 * down + Math.floor(k / 100)),
      );
    },
  };
  const readers = spills.map((spill) => Object.assign(new BlockCache(6 * 41_000), { spill }).reader(plane));
  return { counts, readers };
}

function readAtRandom(readers, times) {
  const random = seeded(5);
  const under = (limit) => Math.floor(limit * random());
  for (let time = 0; time < times; time++) {
    const [columns, rows] = [1 + under(time % 50 ? 9 : 230), 1 + under(9)];
    const [left, top] = [under(WIDTH - columns + 1), under(HEIGHT - rows + 1)];
    const out = new Float64Array(columns * rows);
    readers[time % readers.length]({ left, top, columns, rows }, out, 0, columns);
    expect(out.every((value, k) => value === valueAt(left + (k % columns), top + Math.floor(k / columns)))).toBe(true);
  }
}

function newSpill() {
  const spill = Spill.create();
  onTestFinished(() => spill.close());
  return spill;
}

it("decodes each block about once for all threads, in any order, and leaves nothing behind", () => {
  const owner = newSpill();
  const other = new Spill(owner.shared);
  const { counts, readers } = setUp([owner, other]);
  readAtRandom(readers, 4000);
  expect(counts.decoded).toBeLessThan(125);
  other.close();
  owner.close();
  expect(existsSync(owner.shared.folder)).toBe(false);
});

it("writes nothing for windows that come in order", () => {
  const spill = newSpill();
  const { counts, readers } = setUp([spill]);
  for (let left = 0; left < WIDTH - 5; left++)
    readers[0]({ left, top: 98, columns: 5, rows: 5 }, new Float64Array(25), 0, 5);
  expect([counts.decoded, spill.isStarted]).toEqual([20, false]);
});

it("is slower but still right where the spill cannot be written", () => {
  const { counts, readers } = setUp([new Spill({ ...newSpill().shared, folder: "/no/such/folder" })]);
  readAtRandom(readers, 300);
  expect(counts.decoded).toBeGreaterThan(200);
});
