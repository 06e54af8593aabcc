// A batch as one run of bytes: its arrays and added columns one after another, and its attributes as values or JSON text. It is how
// a batch comes back from a thread to become Features, and how it waits on disk for a table's columns. It never outlives a run.

import type { Members } from "../../core/attributes.js";
import type { Batch, Kind, Outline, Role } from "../../core/batch.js";
import { type ErrorData, GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { rewindRings } from "../../geometry/rings.js";
import { asBuffer, viewOf } from "../../io/files/buffers.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import type { Chunk, Decoder, Encoded, Encoder } from "../../io/format.js";
import { AttributeText } from "../../io/json/attribute-text.js";
import { JsonAttributes } from "../../io/json/attributes.js";
import { parseOwnText } from "../../io/json/general.js";
import { stringifyValue } from "../../io/json/stringify.js";
import { ValueRows } from "../../io/values/rows.js";

export interface Packing {
  /** Give rings the winding of RFC 7946, which a table's do not have. */
  rewind?: boolean;
}

/** What is not an array. The rejected features keep their places. `fields` are those of {@link ValueRows}. */
type Extras = [
  rejected: [number, ErrorData][],
  outlines: [number, Outline][],
  added: string[],
  fields: string[] | null,
];
type Numbers = Float64Array | Uint32Array | Int32Array | Uint8Array;

const padded = (bytes: number): number => 8 * Math.ceil(bytes / 8);

export function encoder({ rewind }: Packing, layer: Layer): Encoder {
  const out = new ByteWriter();
  const text = new AttributeText();
  const added = (layer.added ?? []).map(({ name }) => name);
  /** Each array comes after its length. */
  const put = (array: Numbers | null, length = array?.length ?? 0): void => {
    out.reserve(8);
    out.view.setInt32(out.length, array ? length : -1, true);
    out.length += 8;
    if (array) out.append(new Uint8Array(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT));
    out.reserve(8);
    out.length = padded(out.length);
  };
  return (batch: Batch): Encoded => {
    if (rewind) rewindRings(batch, !layer.crs.projection);
    const { count, pathCount, vertexCount, attributes: given } = batch;
    const fields = given instanceof ValueRows ? given.fields.map(({ name }) => name) : null;
    put(batch.kinds, count);
    put(batch.firstPath, count + 1);
    put(batch.roles, pathCount);
    put(batch.firstVertex, pathCount + 1);
    put(batch.xy, 2 * vertexCount);
    put(batch.z, vertexCount);
    put(batch.m, vertexCount);
    put(batch.filtered, count);
    put(Buffer.from(extrasText([[...batch.rejected], [...batch.outlines], added, fields] satisfies Extras)));
    for (const name of added) put(batch.columns.get(name) ?? batch.column(name), count);
    if (given instanceof ValueRows) {
      const { numbers, places, bytes, starts } = given.values;
      for (const array of [numbers, places, bytes, starts]) put(array);
    } else {
      const attributes = given instanceof JsonAttributes && given.textBytes > 0 ? given : text.copy(batch);
      put(attributes.bytes, attributes.textBytes);
      put(attributes.firstEntry, count + 1);
      put(attributes.entries, attributes.firstEntry[count]);
      put(attributes.hasProperties, count);
    }
    return { count, buffers: [out.take()] };
  };
}

/** A packed batch as a chunk. Its index is each feature's place, so a part of it can be decoded alone. */
export function packedChunk(bytes: Uint8Array, offset: number): Chunk {
  const count = viewOf(bytes).getInt32(0, true);
  const index = new Uint32Array(count);
  for (let feature = 0; feature < count; feature++) index[feature] = feature;
  return { offset, count, bytes, index };
}

/** With `renumber`, the rejected features do not count in the numbers of the others. */
export function decoder(decoding?: { renumber?: boolean }): Decoder {
  const attributes = new JsonAttributes(parseOwnText);
  return ({ bytes, index, count }: Chunk, batch: Batch): void => {
    const arrays = new Arrays(bytes);
    const [first = 0] = index;
    const kinds = arrays.next(Uint8Array).subarray(first, first + count);
    const firstPath = arrays.next(Uint32Array).subarray(first);
    const roles = arrays.next(Uint8Array);
    const firstVertex = arrays.next(Uint32Array);
    const [start, end] = [firstVertex[firstPath[0]], firstVertex[firstPath[count]]];
    batch.reserve(end - start);
    batch.xy.set(arrays.next(Float64Array).subarray(2 * start, 2 * end));
    if (arrays.has()) batch.needZ().set(arrays.next(Float64Array).subarray(start, end));
    if (arrays.has()) batch.needM().set(arrays.next(Float64Array).subarray(start, end));
    addFeatures(batch, kinds, firstPath, roles, firstVertex);
    if (arrays.has()) batch.filtered = arrays.next(Uint8Array).slice(first, first + count);

    const [rejected, outlines, added, fields] = readExtras<Extras>(asBuffer(arrays.next(Uint8Array)).toString());
    for (const name of added) batch.column(name).set(arrays.next(Float64Array).subarray(first, first + count));
    if (fields) {
      const cells = [first * fields.length, (first + count) * fields.length];
      batch.attributes = new ValueRows(
        fields.map((name) => ({ name })),
        {
          numbers: arrays.next(Float64Array).subarray(...cells),
          places: arrays.next(Int32Array).subarray(...cells),
          bytes: asBuffer(arrays.next(Uint8Array)),
          starts: arrays.next(Int32Array),
        },
      );
    } else {
      attributes.reset(asBuffer(arrays.next(Uint8Array)), index, 0);
      attributes.textBytes = attributes.bytes.length;
      attributes.firstEntry = arrays.next(Uint32Array).subarray(first);
      attributes.entries = arrays.next(Uint32Array);
      attributes.hasProperties = arrays.next(Uint8Array).subarray(first);
      batch.attributes = attributes;
    }
    const isHere = ([feature]: [number, unknown]): boolean => feature >= first && feature < first + count;
    for (const [feature, error] of rejected.filter(isHere))
      batch.rejected.set(feature - first, GroundgridError.from(error));
    for (const [feature, outline] of outlines.filter(isHere)) batch.outlines.set(feature - first, outline);
    if (decoding?.renumber) batch.renumber(batch.offset);
  };
}

/** The arrays of a packed batch, in order and where they lie. */
class Arrays {
  private readonly view: DataView;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(bytes);
  }

  /** Whether the next one is there. If not, it is passed over. */
  has(): boolean {
    if (this.view.getInt32(this.at, true) >= 0) return true;
    this.at += 8;
    return false;
  }

  next<T extends Numbers>(Type: new (buffer: ArrayBuffer, at: number, length: number) => T): T {
    const { view, at } = this;
    const array = new Type(view.buffer as ArrayBuffer, view.byteOffset + at + 8, view.getInt32(at, true));
    this.at += 8 + padded(array.byteLength);
    return array;
  }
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
