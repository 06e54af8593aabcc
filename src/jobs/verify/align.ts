import type { Compared } from "./comparer.js";
import { type Item, sizeOf } from "./item.js";

/** How far to look ahead for a feature's match, in features and in their vertices. */
const WINDOW = { features: 500, vertices: 1e6 };
/** After this many searches in a row that find nothing, the layers differ throughout, and are only paired in order. */
const MOST_FAILED_SEARCHES = 20;

export type Step = { input: Item; output?: undefined } | { input?: undefined; output: Item } | Pair;

export interface Pair {
  input: Item;
  output: Item;
  compared: Compared;
}

/**
 * Walks two layers that are in the same order. Where a pair differs, and one of the two has an exact match a little
 * further on, what lies between is missing or extra. So one lost feature is one finding.
 */
export async function* align(
  inputs: AsyncIterator<Item>,
  outputs: AsyncIterator<Item>,
  compare: (input: Item, output: Item) => Promise<Compared>,
  isSame: (input: Item, output: Item) => Promise<boolean>,
): AsyncGenerator<Step> {
  const [ins, outs] = [new Queue(inputs), new Queue(outputs)];
  try {
    for (let failedSearches = 0; ; ) {
      const [input, output] = [await ins.at(0), await outs.at(0)];
      if (!input && !output) return;
      if (!input || !output || input.fault !== undefined) {
        yield input ? { input: ins.take() } : { output: outs.take() };
        continue;
      }
      const compared = await compare(input, output);
      if (compared.found.failed === 0) failedSearches = 0;
      else if (failedSearches++ < MOST_FAILED_SEARCHES) {
        const missing = await ins.find((later) => isSame(later, output));
        const extra = missing > 0 ? 0 : await outs.find((later) => isSame(input, later));
        for (let i = 0; i < missing; i++) yield { input: ins.take() };
        for (let i = 0; i < extra; i++) yield { output: outs.take() };
        if (missing + extra > 0) continue;
      }
      yield { input: ins.take(), output: outs.take(), compared };
    }
  } finally {
    await Promise.all([inputs.return?.(), outputs.return?.()]);
  }
}

class Queue {
  private readonly items: Item[] = [];

  constructor(private readonly source: AsyncIterator<Item>) {}

  async at(index: number): Promise<Item | undefined> {
    while (this.items.length <= index) {
      const next = await this.source.next();
      if (next.done) return undefined;
      this.items.push(next.value);
    }
    return this.items[index];
  }

  take(): Item {
    return this.items.shift() as Item;
  }

  /** The place of the first later item that passes, or 0. */
  async find(passes: (item: Item) => Promise<boolean>): Promise<number> {
    for (let index = 1, vertices = 0; index <= WINDOW.features && vertices < WINDOW.vertices; index++) {
      const item = await this.at(index);
      if (!item) break;
      if (await passes(item)) return index;
      for (const path of item.paths) vertices += sizeOf(path);
    }
    return 0;
  }
}
