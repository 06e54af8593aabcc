import { resolve } from "node:path";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { Warnings } from "../../core/warnings.js";
import { expandPatterns } from "../../io/files/glob.js";
import { optionFiles } from "./fingerprint.js";
import { chooseInputs, someOf } from "./inputs.js";
import type { Runner } from "./job.js";
import { aboveZero, type BatchOptions, checkOptions, jobOptions, threadCount } from "./options.js";
import { Products } from "./products.js";
import { Run } from "./run.js";
import { settleByQueue, settleLocally } from "./schedule.js";
import { Shelf } from "./shelf.js";
import { identitiesOf } from "./stamps.js";
import { State } from "./state.js";
import { type BatchSummary, combine } from "./summary.js";

const DEFAULT_SPLIT_BYTES = 64 * 2 ** 20;

/**
 * Converts every file of some globs, files and folders into `outDir`, apart from those that an earlier run has done.
 * A bad file does not make it reject: look at `counts.failed`.
 */
export async function convertBatch(patterns: string | readonly string[], options: BatchOptions): Promise<BatchSummary> {
  const started = performance.now();
  const list = [patterns].flat();
  if (list.length === 0 || list.some((pattern) => typeof pattern !== "string" || pattern === "" || pattern === "-")) {
    throw new GroundgridError("BAD_OPTION", "A batch takes globs, files or folders, such as 'cadastre/**/*.shp'.");
  }
  checkOptions(options);
  const threads = threadCount(options.threads);
  const splitBytes = aboveZero(options.splitBytes ?? DEFAULT_SPLIT_BYTES, "--split-bytes");
  const shared = jobOptions(options);
  const named = optionFiles(shared);
  const warnings = new Warnings(options.onWarning);

  // The files are listed before the journal is read, so that it knows every output among them.
  const matches = expandPatterns(list);
  const state = new State(resolve(options.outDir));
  await state.load();
  const written = [...state.entries.values()].flatMap((entry) => state.pathsOf(entry));
  const inputs = chooseInputs(matches, options, identitiesOf([...written, ...named]), warnings.add);
  const read = [...inputs.flatMap(({ files }) => files), ...named];
  const products = new Products(state, options, read);

  let queue: Runner | undefined;
  try {
    if (options.queue !== undefined) {
      const { QueueRunner } = await import("./queue.js");
      queue = await QueueRunner.open({ ...options, queue: options.queue }, new Warnings(options.onWarning).add);
    }
    await state.begin();
    await products.check();
    const shelf = new Shelf(state, inputs, identitiesOf(read), options.overwrite ?? false);
    const run = new Run(inputs, state, shelf, shared, options, warnings);
    const todo = run.unfinished();
    await (queue
      ? settleByQueue(todo, queue, splitBytes, run.settle)
      : settleLocally(todo, threads, run.settle, options.signal));
    throwIfAborted(options.signal);

    const files = run.finish();
    const input = list.length > 3 ? someOf(list) : list.join(" ");
    const summary = combine(input, files, warnings.list(), Math.round(performance.now() - started) / 1000);
    await products.write(summary, run.contributions());
    return summary;
  } finally {
    await queue?.close();
    state.end();
  }
}
