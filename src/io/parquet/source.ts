import type { FileMetaData, RowGroup, SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { Kind } from "../../core/batch.js";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { arcSettings } from "../../geometry/arcs.js";
import { uniqueNames } from "../fields/names.js";
import { CHUNK_BYTES } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import { openRandomAccess, type RandomAccess } from "../files/random-access.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { Literal } from "../json/literal.js";
import { UTF8 } from "../text/charsets.js";
import type { ParquetDecoding } from "./decoder.js";
import { geoOf, MAGIC } from "./geo.js";
import { pagesOf } from "./pages.js";
import { isFlat, NESTED, RAW, readingOf } from "./read-values.js";

const MOST_ROWS = 16_384;

export async function openParquet(path: string, options: OpenOptions): Promise<Source<ParquetDecoding>> {
  const { label, limits, warn, signal } = options;
  const file = await openRandomAccess(path, label);
  try {
    const metadata = await footerOf(file, limits);
    const root = parquetSchema(metadata);
    const geo = geoOf(metadata, root, options);
    const columns = root.children.filter((column) => column !== geo.column && column.element.name !== geo.boxes);
    const readings = columns.map((column) => readingOf(column, warn));
    const names = uniqueNames(
      readings.map(({ field }) => field.name),
      {},
    );
    const types = readings.map(({ field }, i) => ({ ...field, name: names[i] }));
    const keys = names.map((name) => new Literal(`${JSON.stringify(name)}:`));
    const total = metadata.row_groups.reduce((sum, { num_rows }) => sum + Number(num_rows), 0);
    if (total !== Number(metadata.num_rows)) throw new Error("its row groups do not add up to its count of rows");
    let done = 0;

    async function* chunks(): AsyncGenerator<Chunk> {
      const out = new ByteWriter();
      let index: number[] = [];
      let count = 0;
      const take = (): Chunk => {
        // Readers of numbers look a word ahead.
        out.text("        ");
        const chunk = { offset: done - count, count, bytes: out.take(), index: Uint32Array.from(index) };
        [index, count] = [[], 0];
        return chunk;
      };
      let field: string | undefined;
      done = 0;
      try {
        for (const group of metadata.row_groups) {
          const cursors = [geo.column, ...columns].map((column) => ({
            name: column.element.name,
            pages: valuesOf(file, root, column, group, limits),
            values: [] as unknown[],
            at: 0,
          }));
          for (let left = Number(group.num_rows); left > 0; left--) {
            // Apart from the last row's numbers.
            out.byte(0x20);
            for (let i = 0; i < cursors.length; i++) {
              const cursor = cursors[i];
              field = cursor.name;
              if (cursor.at === cursor.values.length) {
                throwIfAborted(signal);
                [cursor.values, cursor.at] = [(await cursor.pages.next()).value ?? [], 0];
              }
              const value = cursor.values[cursor.at++];
              if (value === undefined) throw new Error("a value is missing");
              index.push(out.length);
              if (i > 0) {
                keys[i - 1].writeTo(out);
                out.text(value === null ? "null" : readings[i - 1].json(value as never));
              } else if (value !== null) out.append(geo.toWkb(value));
            }
            index.push(out.length);
            done++;
            if (++count >= MOST_ROWS || out.length >= CHUNK_BYTES) yield take();
          }
          for (const { at, values, pages, name } of cursors) {
            field = name;
            if (at < values.length || (await pages.next()).value?.length)
              throw new Error("it has more values than there are rows");
          }
        }
      } catch (error) {
        throw damage(error, label).at({ feature: Math.min(done + 1, total), field });
      }
      if (count > 0) yield take();
    }

    const { crs, epoch } = geo;
    return {
      layer: { crs, epoch, fields: types.map(({ coerced: _, ...field }) => field) },
      decoding: {
        arcs: arcSettings(crs, options),
        keyBytes: names.map((name) => Buffer.byteLength(JSON.stringify(name))),
      },
      charset: UTF8,
      files: [path],
      types: { kinds: Object.values(Kind).map(() => 0), hasZ: false, hasM: false, columns: types },
      chunks,
      progress: () => (total > 0 ? done / total : 1),
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw damage(error, label);
  }
}

async function footerOf(file: RandomAccess, limits: Limits): Promise<FileMetaData> {
  const { label, size } = file;
  const [head, tail] = [await file.read(0, 4), await file.read(Math.max(0, size - 8), 8)];
  if (head.toString("latin1") === "PARE")
    throw new GroundgridError("BAD_PARQUET", `${label} is encrypted. Export it without.`, { file: label });
  if (!MAGIC.startsWith(head.toString("latin1"))) throw new Error("it does not start as Parquet does");
  if (size < 12 || tail.toString("latin1", 4) !== MAGIC)
    throw new GroundgridError(
      "TRUNCATED",
      `${label} lacks the footer that ends a Parquet file. It has been cut short: copy or export it again.`,
      { file: label },
    );
  const length = tail.readUInt32LE() + 8;
  if (length + 4 > size) throw new Error("its footer is longer than the file");
  if (length > limits.featureBytes) throw limitError("featureBytes", limits, `The footer takes ${length} bytes`, label);
  return parquetMetadata(await file.read(size - length, length), { geoparquet: false });
}

/** A column's values in one row group: a page at a time, or all at once where they are nested. */
async function* valuesOf(
  file: RandomAccess,
  root: SchemaTree,
  column: SchemaTree,
  group: RowGroup,
  limits: Limits,
): AsyncGenerator<unknown[], undefined> {
  const pathsOf = (path: SchemaTree[]): SchemaTree[][] => {
    const { children } = path[path.length - 1];
    return children.length === 0 ? [path] : children.flatMap((child) => pathsOf([...path, child]));
  };
  const leaves = new Map<string, unknown[]>();
  for (const schemaPath of pathsOf([root, column])) {
    const { path } = schemaPath[schemaPath.length - 1];
    const chunk = group.columns.find(({ meta_data }) => String(meta_data?.path_in_schema) === String(path));
    if (!chunk?.meta_data || chunk.file_path) throw new Error("a row group lacks this column");
    if (isFlat(column)) {
      const element = { ...column.element, converted_type: undefined, logical_type: undefined };
      yield* pagesOf(file, chunk.meta_data, { schemaPath: [root, { ...column, element }], parsers: RAW }, limits);
      return;
    }
    const pages: unknown[][] = [];
    for await (const page of pagesOf(file, chunk.meta_data, { schemaPath, parsers: NESTED }, limits))
      pages.push(Array.from(page));
    leaves.set(path.join("."), pages.flat());
  }
  assembleNested(leaves, column, NESTED);
  yield leaves.get(column.element.name) ?? [];
}

/** hyparquet, zlib and the checks here all report damage by plain errors. */
function damage(error: unknown, file: string): GroundgridError {
  if (error instanceof GroundgridError) return error.at({ file });
  const found = String((error as Error)?.message)
    .replace(/^parquet /, "")
    .slice(0, 200);
  return new GroundgridError(
    "BAD_PARQUET",
    `The Parquet is damaged: ${found}. Copy or export it again.`,
    { file },
    { cause: error },
  );
}
