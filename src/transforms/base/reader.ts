import type { Readable } from "node:stream";
import { Batch } from "../../core/batch.js";
import type { Field, Footprint, Layer } from "../../core/layer.js";
import type { MergeOptions } from "../../engine/merge/options.js";
import { decoder, type Packing, packedChunk } from "../../engine/packed/codec.js";
import { inputOf, scanLayer } from "../../engine/scan.js";
import { type ChunkResult, createProcessor, type Task } from "../../engine/task.js";
import { Pool, STREAM_THREADS } from "../../engine/threads/pool.js";
import type { Schema } from "../../io/fields/schema.js";
import { recycle } from "../../io/files/buffers.js";
import type { Chunk, Encoded } from "../../io/format.js";
import type { InputOptions, LayerReader, OpenLayerOptions } from "../../io/open-layer.js";
import type { StageSpec } from "../../stages/chain.js";
import { provenance } from "../features/carried.js";
import type { Foresight } from "../features/load.js";
import { featureMaker } from "../features/to-feature.js";
import { sendStepByStep } from "./gathered.js";
import { Outlet } from "./outlet.js";
import { type Callback, Plumbing, type StreamOptions, settle } from "./plumbing.js";
import { Route } from "./route.js";

export interface ReadOptions extends InputOptions, StreamOptions, MergeOptions {
  /** The same as `inputFormat`. */
  format?: string;
  /** How many threads may read and run the stages that follow, the main one included. Default: one a core, up to 3. */
  threads?: number;
}

export interface Opener {
  open(options: OpenLayerOptions): Promise<LayerReader>;
  /** Whether it can be opened again. */
  isFile?: boolean;
  /** Its size, where that is known. */
  bytes?: number;
  /** Lets go of what was to be read. */
  release?(): void;
  /** Called when all has been handed on. */
  onEnd?(): void;
}

/** In milliseconds, what it costs V8 to compile the stages for a thread. One that makes Features mostly has enough to do. */
const PATIENCE = 300;

/** A reading stream's part in a pipeline. It runs the steps that follow it on the engine's threads, as `convert()` does. */
export class Reader {
  readonly plumbing: Plumbing;
  readonly outlet: Outlet;
  private readonly batch = new Batch();
  private readonly unpack = decoder();
  private running: Promise<void> | undefined;
  private offset = 0;

  constructor(
    private readonly stream: Readable,
    private readonly options: ReadOptions,
    private readonly opener: Opener,
  ) {
    this.plumbing = new Plumbing(stream, options);
    this.outlet = new Outlet(stream, this.plumbing.signal);
  }

  start(): Promise<void> {
    this.running ??= this.run().catch((error) => void this.stream.destroy(error));
    return this.running;
  }

  read(): void {
    this.start();
    this.outlet.read();
  }

  /** Calls back once the files are closed. */
  destroy(error: Error | null, callback: Callback): void {
    this.plumbing.release();
    if (!this.running) this.opener.release?.();
    settle(this.running, () => callback(error));
  }

  private async run(): Promise<void> {
    const { plumbing, options, opener } = this;
    const pool = new Pool(options.threads ?? STREAM_THREADS, plumbing.signal);
    let reader: LayerReader | undefined;
    try {
      pool.expect(opener.bytes ?? 0);
      reader = await opener.open({ ...options, signal: plumbing.signal, warn: plumbing.warnings.add });
      const { layer, files } = reader;
      const { isFile } = opener;
      const footprint = (): Promise<Footprint> => this.reopened((again) => again.footprint());
      const schema = (): Promise<Schema> =>
        this.reopened(async (again) => (await scanLayer(again, new Pool(1), { schema: true, skip: true })).schema);
      provenance.set(layer, isFile ? { files, pool, footprint, schema } : { files, pool });
      plumbing.layer = layer;
      plumbing.lineage.findFollowers();
      this.stream.emit("layer", layer);

      const route = await this.firstRoute(reader);
      // A step that leaves features or fields out would change what the columns must hold.
      const isForeseen =
        isFile && layer.fields && !route.steps.some(({ plumbing, work }) => plumbing.options.onReject || work.choice);
      const foresight = isForeseen ? this.foresightOf(reader, pool, route) : undefined;
      if (foresight) await route.writer?.expect(foresight);
      await this.pass(reader, pool, route, foresight);
    } finally {
      await Promise.all([pool.close(), reader?.close()]).finally(opener.release);
    }
    if (!this.stream.destroyed) opener.onEnd?.();
  }

  /** A stream that had to be copied to disk, as a zip is, can be read twice for as long as it is open. */
  private async firstRoute(reader: LayerReader): Promise<Route> {
    const known = provenance.get(reader.layer);
    if (!known || known.footprint || !reader.isCopy) return Route.from(this, reader.layer);
    let found: Footprint | undefined;
    known.footprint = async (): Promise<Footprint> => (found ??= await reader.footprint());
    return Route.from(this, reader.layer).finally(() => (known.footprint = undefined));
  }

  /** Where a route ceases to be private, the rest of the chunks go by what is left of it. */
  private async pass(reader: LayerReader, pool: Pool, first: Route, foresight?: Foresight): Promise<void> {
    const chunks = reader.source.chunks(true)[Symbol.asyncIterator]();
    let isDone = false;
    async function* along(route: Route): AsyncGenerator<Chunk> {
      while (route.isIntact) {
        const { done, value } = await chunks.next();
        isDone = done === true;
        if (done) return;
        yield value;
      }
    }
    try {
      for (
        let route = first;
        !isDone && !this.stream.destroyed;
        route = isDone ? route : await Route.from(this, reader.layer)
      ) {
        const columns = route.writer ? undefined : route.steps.at(-1)?.added;
        const take = (result: ChunkResult): Promise<void> =>
          this.take(result, route, columns, route === first ? foresight : undefined);
        await pool.run(along(route), taskOf(reader, route, columns !== undefined), take, {
          progress: () => reader.source.progress(),
          isTakeSlow: true,
          patience: route.writer ? 0 : PATIENCE,
        });
      }
    } finally {
      await chunks.return?.();
    }
  }

  /** `columns` are the added fields that are not among the attributes yet. Only Features can be made of such a batch. */
  private async take(result: ChunkResult, route: Route, columns?: Field[], foresight?: Foresight): Promise<void> {
    const { batch, plumbing } = this;
    const { encoded, rejects, handed = [] } = result;
    const [bytes] = (rejects ?? (encoded as Encoded)).buffers;
    const [layer] = route.layers;
    const { file = layer.file, offset = this.offset } = result.from ?? {};
    batch.reset(offset);
    this.unpack(packedChunk(bytes, offset), batch);
    this.offset += batch.count;
    if (this.stream.destroyed || route.isCut) return;

    plumbing.warnings.merge(handed[0]);
    const failure = await plumbing.refuse(batch, () => ({ file }));
    if (rejects) {
      const featureAt = featureMaker(batch, layer);
      const own = file === layer.file ? layer : { ...layer, file };
      await sendStepByStep(route.steps, route, foresight, (first) => {
        for (let index = 0; index < batch.count; index++)
          if (!batch.isRejected(index)) first.add(featureAt(index), own, ++route.steps[0].seen);
      });
    } else {
      for (const [i, step] of route.steps.entries()) step.plumbing.warnings.merge(handed[i + 1]);
      for (const step of route.steps) step.seen += batch.kept;
      for (const step of route.steps) step.planned?.fieldsMet.add(result.fieldsMet);
      const load = { batch, featureAt: featureMaker(batch, route.layer, columns), foresight };
      await (columns ? route.send(load) : route.deliver(load));
    }
    recycle(bytes);
    if (failure && !route.isCut) this.stream.destroy(failure);
  }

  private foresightOf(reader: LayerReader, pool: Pool, route: Route): Foresight {
    return {
      async schema(): Promise<Schema> {
        const { schema } = await scanLayer(reader, pool, { schema: true, skip: true });
        const added = route.steps.flatMap((step) => step.added ?? []);
        const columns = new Map([...schema.columns, ...added].map((column) => [column.name, column]));
        return { ...schema, columns: schema.columns.length > 0 ? [...columns.values()] : [] };
      },
      again: (count, take) =>
        this.reopened(async (again) => {
          const [batch, unpack] = [new Batch(), decoder()];
          const processor = await createProcessor(taskOf(again, route));
          let left = count;
          try {
            for await (const chunk of again.source.chunks(true)) {
              if (left <= 0) break;
              const { encoded } = await processor.process(chunk);
              batch.reset(chunk.offset);
              unpack(packedChunk((encoded as Encoded).buffers[0], chunk.offset), batch);
              left -= batch.kept;
              await take(batch);
            }
          } finally {
            await processor.close();
          }
        }),
    };
  }

  private async reopened<T>(use: (again: LayerReader) => Promise<T>): Promise<T> {
    const again = await this.opener.open({ ...this.options, warn: undefined });
    return use(again).finally(() => again.close());
  }
}

function taskOf(reader: LayerReader, { steps, layers, writer }: Route, keepsColumns = false): Task {
  const isTable = reader.layer.fields !== undefined;
  // A table's geometry is well formed by the way that it is read.
  const handover = (next: number, before?: Layer): StageSpec => ({
    name: "handover",
    ours: before?.added?.map(({ name }) => name),
    plainOnly: !isTable && steps[next]?.work.inspect !== undefined,
    keepsColumns: keepsColumns && next === steps.length,
    keepsValues: next === 0 && !writer,
  });
  const stages = steps.flatMap((step, i) => [...(step.planned?.specs ?? []), handover(i + 1, layers[i])]);
  const packed = { format: "packed", encoding: { rewind: isTable } satisfies Packing } as const;
  return {
    input: inputOf(reader),
    stages: [handover(0), ...stages],
    output: packed,
    rejects: packed,
    onRefusal: "return",
  };
}
