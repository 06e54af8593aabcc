import { GroundgridError } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import { CHUNK_BYTES, takeBuffer, viewOf } from "../buffers.js";
import type { Chunk, OpenOptions } from "../format.js";
import { type RandomAccess, truncated } from "../random-access.js";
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

/** The records that the `.shx` lists, in blocks of position and size, their headers included. */
async function* listedSpans(shx: RandomAccess, first: number, end: number): AsyncGenerator<number[]> {
  for (let record = first; record < end; record += INDEX_BLOCK) {
    const count = Math.min(INDEX_BLOCK, end - record);
    const view = viewOf(await shx.read(HEADER_BYTES + RECORD_HEADER_BYTES * record, RECORD_HEADER_BYTES * count));
    const spans: number[] = [];
    for (let at = 0; at < RECORD_HEADER_BYTES * count; at += RECORD_HEADER_BYTES) {
      spans.push(2 * view.getUint32(at), 2 * view.getUint32(at + 4) + RECORD_HEADER_BYTES);
    }
    yield spans;
  }
}

/** The same for a `.shp` alone, by walking from each record to the next. */
export async function* walkedSpans(shp: RandomAccess): AsyncGenerator<number[]> {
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
    if (spans.length > 0) yield spans;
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
  const rowBytes = parts.dbf?.header.rowBytes ?? 0;
  let record = first;
  let offset = options.range?.offset ?? 0;
  for await (const spans of parts.shx ? listedSpans(parts.shx, first, end) : walkedSpans(parts.shp)) {
    for (let from = 0, to = 0; from < spans.length; from = to) {
      for (let size = 0; to < spans.length && size < CHUNK_BYTES; to += 2) {
        size += spans[to + 1] + rowBytes;
        if (
          spans[to] >= HEADER_BYTES &&
          spans[to] + spans[to + 1] <= parts.shp.size &&
          spans[to + 1] <= options.limits.featureBytes
        )
          continue;
        spans[to + 1] = settleSpan(parts, spans[to], spans[to + 1], options, offset + (to - from) / 2 + 1);
      }
      const chunk = await readChunk(parts, spans.slice(from, to), record, offset);
      record += (to - from) / 2;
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

async function readChunk({ shp, dbf }: Parts, spans: number[], record: number, offset: number): Promise<Chunk> {
  const records = spans.length / 2;
  const rowBytes = dbf?.header.rowBytes ?? 0;
  let shapeBytes = 0;
  for (let i = 1; i < spans.length; i += 2) shapeBytes += spans[i];
  const used = shapeBytes + records * rowBytes;
  const bytes = takeBuffer(used + PADDING)
    .subarray(0, used + PADDING)
    .fill(0, used);

  // Records that follow each other, as nearly all do, are read at once.
  const reads = dbf
    ? [dbf.file.readInto(bytes.subarray(shapeBytes, used), dbf.header.headerBytes + record * rowBytes)]
    : [];
  for (let i = 0, at = 0; i < spans.length; ) {
    const position = spans[i];
    let size = 0;
    for (; i < spans.length && spans[i] === position + size; i += 2) size += spans[i + 1];
    reads.push(shp.readInto(bytes.subarray(at, at + size), position));
    at += size;
  }
  await Promise.all(reads);

  const index = new Uint32Array(INDEX_SIZE * records);
  const view = viewOf(bytes);
  let count = 0;
  for (let i = 0, at = 0; i < records; at += spans[2 * i + 1], i++) {
    const row = shapeBytes + i * rowBytes;
    if (dbf && bytes[row] === DELETED) continue;
    const ownSize = 2 * view.getUint32(at + 4) + RECORD_HEADER_BYTES;
    const isOverstated = spans[2 * i + 1] === ownSize + RECORD_HEADER_BYTES;
    index[INDEX_SIZE * count] = at + RECORD_HEADER_BYTES;
    index[INDEX_SIZE * count + 1] = at + (isOverstated ? ownSize : spans[2 * i + 1]);
    index[INDEX_SIZE * count++ + 2] = row;
  }
  return { offset, count, bytes, index };
}
