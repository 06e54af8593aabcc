import { Transform, Writable } from "node:stream";
import { GroundgridError } from "../core/errors.js";
import { type Destination, destinationOf, type WriteOptions } from "../io/destination.js";
import type { OutputFile } from "../io/files/output.js";
import { Plumbing, settle } from "./base/plumbing.js";
import type { StageOptions } from "./base/stage-stream.js";
import { FeatureWriter } from "./base/writer.js";
import type { Feature } from "./features/carried.js";

export type WriteLayerOptions = WriteOptions & StageOptions;

export interface StringifyOptions extends StageOptions, Pick<WriteOptions, "precision"> {
  /** Default: "geojson", one FeatureCollection. */
  format?: "geojson" | "ndjson";
}

type Callback = (error?: Error | null) => void;

/** Writes Features to a file in the format of its extension. The file appears, whole, when the stream finishes. */
export function writeLayer(path: string, options: WriteLayerOptions = {}): Writable {
  const stream: Writable = new Writable({
    objectMode: true,
    write: (feature, _encoding, callback) => driver.add(feature, callback),
    final: (callback) => driver.finish(callback),
    destroy: (error, callback) => driver.destroy(error, callback),
  });
  const driver = new Driver(stream, destinationOf(path, options), options);
  return stream;
}

/** {@link writeLayer} for a `.shp`, which may be named without its extension, or a `.zip` that holds one. */
export function writeShapefile(path: string, options: Omit<WriteLayerOptions, "format"> = {}): Writable {
  return writeLayer(/\.(shp|zip)$/i.test(path) ? path : `${path}.shp`, { ...options, format: undefined });
}

/** Features in, bytes of GeoJSON out. */
export function stringifyGeoJSON(options: StringifyOptions = {}): Transform {
  const destination = destinationOf("-", options);
  if (destination.format !== "geojson" && destination.format !== "ndjson") {
    throw new GroundgridError(
      "BAD_OPTION",
      `stringifyGeoJSON() writes geojson or ndjson, not ${options.format}. Use writeLayer().`,
    );
  }
  const stream: Transform = new Transform({
    writableObjectMode: true,
    transform: (feature, _encoding, callback) => driver.add(feature, callback),
    flush: (callback) => driver.finish(callback),
    destroy: (error, callback) => driver.destroy(error, callback),
  });
  const pipe: OutputFile = {
    // A copy, since the writer uses its buffer again.
    write: async (data) => void (data.length > 0 && stream.push(Buffer.from(data))),
    close: async () => {},
  };
  const driver = new Driver(stream, destination, options, pipe);
  return stream;
}

/** Feeds a FeatureWriter from a stream's callbacks. Into a pipe, it flushes whenever the input pauses. */
class Driver {
  private readonly plumbing: Plumbing;
  private readonly writer: FeatureWriter;
  private busy: Promise<void> | undefined;
  private idle: NodeJS.Immediate | undefined;

  constructor(
    private readonly stream: Writable,
    private readonly destination: Destination,
    options: WriteLayerOptions,
    pipe?: OutputFile,
  ) {
    this.plumbing = new Plumbing(stream, options);
    this.writer = new FeatureWriter(destination, options, this.plumbing, pipe);
  }

  add(feature: Feature, callback: Callback): void {
    if (this.destination.path === "-") {
      this.idle ??= setImmediate(() => {
        this.idle = undefined;
        this.inTurn(
          () => this.writer.flush(),
          (error) => error && this.stream.destroy(error),
        );
      });
    }
    this.inTurn(() => this.writer.add(feature), callback);
  }

  finish(callback: Callback): void {
    clearImmediate(this.idle);
    this.inTurn(() => this.writer.finish().finally(() => this.writer.discard()), callback);
  }

  destroy(error: Error | null, callback: Callback): void {
    clearImmediate(this.idle);
    this.plumbing.release();
    const discard = (): Promise<void> => this.writer.discard();
    // Once now, so that the files are gone when the error is heard of, and once more after any call that is under way.
    settle(
      () => Promise.allSettled([discard(), this.busy]).then(discard),
      () => callback(error),
    );
  }

  private inTurn(work: () => void | Promise<void>, callback: Callback): void {
    settle(() => {
      const running = this.busy ? this.busy.then(work) : work();
      if (!running) return undefined;
      const busy = running.then(() => {
        if (this.busy === busy) this.busy = undefined;
      });
      this.busy = busy;
      return busy;
    }, callback);
  }
}
