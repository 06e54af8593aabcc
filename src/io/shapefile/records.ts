import { GroundgridError } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import { CHUNK_BYTES, takeBuffer, viewOf } from "../files/buffers.js";
import { type RandomAccess, truncated } from "../files/random-access.js";
import type { Chunk, OpenOptions } from "../format.js";
import { INDEX_SIZE } from "./dbf-attributes.js";
import { type DbfHeader, DELETED } from "./dbf-header.js";
import { HEADER_BYTES, RECORD_HEADER_BYTES } from "./layout.js";

/** The open files of a shapefile, and how many records it has. */
export interface Parts {
  shp: RandomAccess;
  shx?: RandomAccess;
  dbf?: { file: RandomAccess; header: DbfHeader };
  count: number;
}

/** Zeros after the last row, so that a number can be read a word at a time. */
const PADDING = 8;
const INDEX_BLOCK = 8192;

// The loops over records are kept out of the async functions, which V8 is several times slower to compile.

/** Pairs of a record's position and size, its header included. */
type Spans = Float64Array;

/** The records that the `.shx` lists, a block at a time. */
async function* listedSpans(shx: RandomAccess, first: number, end: number): AsyncGenerator<Spans> {
  for (let record = first; record < end; record += INDEX_BLOCK) {
    const count = Math.min(INDEX_BLOCK, end - record);
    yield spansOf(viewOf(await shx.read(HEADER_BYTES + RECORD_HEADER_BYTES * record, RECORD_HEADER_BYTES * count)));
  }
}

function spansOf(entries: DataView): Spans {
  const spans = new Float64Array(entries.byteLength / 4);
  for (let i = 0; i < spans.length; i++) spans[i] = 2 * entries.getUint32(4 * i) + (i & 1) * RECORD_HEADER_BYTES;
  return spans;
}

/** The same for a `.shp` alone, by walking from each record to the next. */
export async function* walkedSpans(shp: RandomAccess): AsyncGenerator<Spans> {
  for (let position = HEADER_BYTES; position < shp.size; ) {
    const start = position;
    const window = await shp.read(start, CHUNK_BYTES);
    const spans: number[] = [];
    while (position - start + RECORD_HEADER_BYTES <= window.length) {
      const size = 2 * window.readUInt32BE(position - start + 4) + RECORD_HEADER_BYTES;
      if (size === RECORD_HEADER_BYTES) break;
      spans.push(position, size);
      position += size;
    }
    if (position > shp.size) throw truncated(shp.label, shp.size, position);
    if (spans.length > 0) yield Float64Array.from(spans);
    else if (window.every((byte) => byte === 0 || byte === 0x1a)) position += window.length;
    else {
      const reason = `${shp.label} has no record at byte ${position}, and no .shx to say where the next one is. Put its .shx beside it, or get a sound copy.`;
      throw new GroundgridError("BAD_SHAPEFILE", reason, { file: shp.label });
    }
  }
}

/** Reads the records from `first` up to `end` with their rows. Deleted rows and their shapes are left out, and counted. */
export async function* readRecords(
  parts: Parts,
  [first, end]: [number, number],
  options: OpenOptions,
  onRecord: (record: number) => void,
): AsyncGenerator<Chunk> {
  let record = first;
  let offset = options.range?.offset ?? 0;
  for await (const spans of parts.shx ? listedSpans(parts.shx, first, end) : walkedSpans(parts.shp)) {
    for (let rest = spans; rest.length > 0; ) {
      const taken = rest.subarray(0, chunkLength(parts, rest, options, offset));
      const chunk = await readChunk(parts, taken, record, offset);
      rest = rest.subarray(taken.length);
      record += taken.length / 2;
      offset += chunk.count;
      onRecord(record);
      yield chunk;
    }
  }
  if (end === parts.count && record > offset) {
    options.warn(
      "ROWS_DELETED",
      `${record - offset} rows of ${options.label} are marked as deleted, and were skipped with their shapes.`,
    );
  }
}

/** How many of these numbers make one chunk. Each record is checked on the way. */
function chunkLength(parts: Parts, spans: Spans, options: OpenOptions, offset: number): number {
  const rowBytes = parts.dbf?.header.rowBytes ?? 0;
  const { size: fileBytes } = parts.shp;
  const { featureBytes } = options.limits;
  let i = 0;
  for (let size = 0; i < spans.length && size < CHUNK_BYTES; i += 2) {
    if (spans[i] < HEADER_BYTES || spans[i] + spans[i + 1] > fileBytes || spans[i + 1] > featureBytes) {
      spans[i + 1] = settleSpan(parts, spans[i], spans[i + 1], options, offset + i / 2 + 1);
    }
    size += spans[i + 1] + rowBytes;
  }
  return i;
}

/** The size to read of a record that is out of bounds, or the reason why it cannot be read. */
function settleSpan(
  { shp, shx }: Parts,
  position: number,
  size: number,
  { limits }: OpenOptions,
  feature: number,
): number {
  // Some writers count the record's header twice in the .shx, which shows only at the last one.
  if (position + size === shp.size + RECORD_HEADER_BYTES && size > 2 * RECORD_HEADER_BYTES)
    return size - RECORD_HEADER_BYTES;
  if (position < HEADER_BYTES) {
    const reason = `The index puts this shape inside the header of the .shp. Remove the damaged .shx, and the shapes are read without it.`;
    throw new GroundgridError("BAD_SHAPEFILE", reason, { file: shx?.label, feature });
  }
  if (position + size > shp.size) throw truncated(shp.label, shp.size, position + size).at({ feature });
  throw limitError("featureBytes", limits, `The shape takes ${size} bytes`, shp.label).at({ feature });
}

async function readChunk({ shp, dbf }: Parts, spans: Spans, record: number, offset: number): Promise<Chunk> {
  const rowBytes = dbf?.header.rowBytes ?? 0;
  const runs = joined(spans);
  const shapeBytes = runs.reduce((sum, [, size]) => sum + size, 0);
  const used = shapeBytes + (spans.length / 2) * rowBytes;
  const bytes = takeBuffer(used + PADDING)
    .subarray(0, used + PADDING)
    .fill(0, used);
  let at = 0;
  const reads = runs.map(([position, size]) => {
    at += size;
    return shp.readInto(bytes.subarray(at - size, at), position);
  });
  await Promise.all([
    ...reads,
    dbf?.file.readInto(bytes.subarray(shapeBytes, used), dbf.header.headerBytes + record * rowBytes),
  ]);
  const index = new Uint32Array((INDEX_SIZE * spans.length) / 2);
  const count = indexLiveRecords(index, viewOf(bytes), spans, shapeBytes, rowBytes);
  return { offset, count, bytes, index: index.subarray(0, INDEX_SIZE * count) };
}

/** Records that follow each other, as nearly all do, are read at once. */
function joined(spans: Spans): [position: number, size: number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < spans.length; ) {
    const position = spans[i];
    let size = 0;
    for (; i < spans.length && spans[i] === position + size; i += 2) size += spans[i + 1];
    runs.push([position, size]);
  }
  return runs;
}

function indexLiveRecords(
  index: Uint32Array,
  view: DataView,
  spans: Spans,
  firstRow: number,
  rowBytes: number,
): number {
  let filled = 0;
  for (let i = 1, at = 0, row = firstRow; i < spans.length; at += spans[i], i += 2, row += rowBytes) {
    if (view.getUint8(row) === DELETED) continue;
    const ownSize = 2 * view.getUint32(at + 4) + RECORD_HEADER_BYTES;
    const isOverstated = spans[i] === ownSize + RECORD_HEADER_BYTES;
    index[filled++] = at + RECORD_HEADER_BYTES;
    index[filled++] = at + (isOverstated ? ownSize : spans[i]);
    index[filled++] = row;
  }
  return filled / INDEX_SIZE;
}
