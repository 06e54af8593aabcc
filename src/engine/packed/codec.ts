// A batch as one run of bytes: its arrays and added columns one after another, and its attributes as JSON text. It is how
// a batch comes back from a thread to become Features, and how it waits on disk for a table's columns. It never outlives a run.

import type { Members } from "../../core/attributes.js";
import type { Batch, Kind, Outline, Role } from "../../core/batch.js";
import { type ErrorData, GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { rewindRings } from "../../geometry/rings.js";
import { asBuffer } from "../../io/files/buffers.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import type { Chunk, Decoder, Encoded, Encoder } from "../../io/format.js";
import { AttributeText } from "../../io/json/attribute-text.js";
import { JsonAttributes } from "../../io/json/attributes.js";
import { parseOwnText } from "../../io/json/general.js";
import { stringifyValue } from "../../io/json/stringify.js";

export interface Packing {
  /** Give rings the winding of RFC 7946, which a table's do not have. */
  rewind?: boolean;
}

/** What is not an array: the rejected features, which keep their places, the outlines, and the names of the added columns. */
type Extras = [rejected: [number, ErrorData][], outlines: [number, Outline][], columns: string[]];

const HEAD = 9;
const padded = (bytes: number): number => 8 * Math.ceil(bytes / 8);

export function encoder({ rewind }: Packing, layer: Layer): Encoder {
  const out = new ByteWriter();
  const text = new AttributeText();
  const put = (array: Float64Array | Uint32Array | Uint8Array | null, length: number): void => {
    if (!array) return;
    out.append(new Uint8Array(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT));
    out.reserve(8);
    out.length = padded(out.length);
  };
  return (batch: Batch): Encoded => {
    if (rewind) rewindRings(batch, !layer.crs.projection);
    const { count, pathCount, vertexCount, attributes: given, z, m } = batch;
    const attributes = given instanceof JsonAttributes && given.textBytes > 0 ? given : text.copy(batch);
    const columns = (layer.added ?? []).map(({ name }) => name);
    const extras = Buffer.from(extrasText([[...batch.rejected], [...batch.outlines], columns]));
    const { firstEntry, textBytes } = attributes;
    const head = [count, pathCount, vertexCount, z ? 1 : 0, m ? 1 : 0, firstEntry[count], textBytes, extras.length];
    put(Uint32Array.of(...head, batch.filtered ? 1 : 0), HEAD);
    put(batch.xy, 2 * vertexCount);
    put(z, vertexCount);
    put(m, vertexCount);
    put(batch.firstPath, count + 1);
    put(batch.firstVertex, pathCount + 1);
    put(firstEntry, count + 1);
    put(attributes.entries, firstEntry[count]);
    put(batch.kinds, count);
    put(batch.roles, pathCount);
    put(attributes.hasProperties, count);
    put(batch.filtered, count);
    put(extras, extras.length);
    put(attributes.bytes, textBytes);
    for (const name of columns) put(batch.columns.get(name) ?? batch.column(name), count);
    return { count, buffers: [out.take()] };
  };
}

/** A packed batch as a chunk. Its index is each feature's place, so a part of it can be decoded alone. */
export function packedChunk(bytes: Uint8Array, offset: number): Chunk {
  const [count] = new Uint32Array(bytes.buffer, bytes.byteOffset, 1);
  const index = new Uint32Array(count);
  for (let feature = 0; feature < count; feature++) index[feature] = feature;
  return { offset, count, bytes, index };
}

/** With `renumber`, the rejected features do not count in the numbers of the others. */
export function decoder(decoding?: { renumber?: boolean }): Decoder {
  const attributes = new JsonAttributes(parseOwnText);
  return ({ bytes, index, count }: Chunk, batch: Batch): void => {
    let at = bytes.byteOffset;
    const next = <T extends ArrayBufferView>(
      Type: new (buffer: ArrayBuffer, at: number, length: number) => T,
      length: number,
    ): T => {
      const array = new Type(bytes.buffer as ArrayBuffer, at, length);
      at += padded(array.byteLength);
      return array;
    };
    const [all, paths, vertices, hasZ, hasM, entries, textBytes, extraBytes, isFiltered] = next(Uint32Array, HEAD);
    const xy = next(Float64Array, 2 * vertices);
    const [z, m] = [hasZ, hasM].map((has) => (has ? next(Float64Array, vertices) : null));
    const [firstPath, firstVertex, firstEntry, entryList] = [all + 1, paths + 1, all + 1, entries].map((n) =>
      next(Uint32Array, n),
    );
    const sizes = [all, paths, all, isFiltered * all, extraBytes, textBytes];
    const [kinds, roles, hasProperties, filtered, extras, text] = sizes.map((n) => next(Uint8Array, n));

    const [first = 0] = index;
    const [start, end] = [firstVertex[firstPath[first]], firstVertex[firstPath[first + count]]];
    batch.reserve(end - start);
    batch.xy.set(xy.subarray(2 * start, 2 * end));
    if (z) batch.needZ().set(z.subarray(start, end));
    if (m) batch.needM().set(m.subarray(start, end));
    addFeatures(batch, kinds.subarray(first, first + count), firstPath.subarray(first), roles, firstVertex);

    if (isFiltered) batch.filtered = filtered.slice(first, first + count);
    attributes.reset(asBuffer(text), index, 0);
    attributes.entries = entryList;
    attributes.firstEntry = firstEntry.subarray(first);
    attributes.hasProperties = hasProperties.subarray(first);
    attributes.textBytes = textBytes;
    batch.attributes = attributes;

    const [rejected, outlines, columns] = readExtras<Extras>(asBuffer(extras).toString());
    for (const name of columns) batch.column(name).set(next(Float64Array, all).subarray(first, first + count));
    const isHere = ([feature]: [number, unknown]): boolean => feature >= first && feature < first + count;
    for (const [feature, error] of rejected.filter(isHere))
      batch.rejected.set(feature - first, GroundgridError.from(error));
    for (const [feature, outline] of outlines.filter(isHere)) batch.outlines.set(feature - first, outline);
    if (decoding?.renumber) batch.renumber(batch.offset);
  };
}

/** Apart from the decoder, which V8 would otherwise compile whole for this loop's sake, and again for each new kind of array. */
function addFeatures(
  batch: Batch,
  kinds: Uint8Array,
  firstPath: Uint32Array,
  roles: Uint8Array,
  firstVertex: Uint32Array,
): void {
  const start = firstVertex[firstPath[0]];
  for (let feature = 0; feature < kinds.length; feature++) {
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      batch.vertexCount = firstVertex[path + 1] - start;
      batch.endPath(roles[path] as Role);
    }
    batch.endFeature(kinds[feature] as Kind);
  }
}

/** JSON for outlines, whose members are Maps. */
export function extrasText(extras: unknown): string {
  return JSON.stringify(extras, (_, value) => (value instanceof Map ? stringifyValue(value) : value));
}

export function readExtras<T>(text: string): T {
  return JSON.parse(text, (name, value) => (name === "members" ? (parseOwnText(value) as Members) : value));
}
