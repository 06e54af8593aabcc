// A batch as one record a feature, sorted by the value of a field. Unlike packed batches, records can be joined, so the
// few features that each of many batches has of one value are written as one batch. They never outlive a run.

import { type Batch, Kind, type Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { viewOf } from "../../io/files/buffers.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import type { Encoded, Encoder } from "../../io/format.js";
import { AttributeText } from "../../io/json/attribute-text.js";
import { ENTRY, JsonAttributes } from "../../io/json/attributes.js";
import { parseOwnText } from "../../io/json/general.js";
import { searchFields, type Wanted } from "../../stages/select/field-search.js";
import { scalarField } from "../../stages/select/scalar-field.js";
import { extrasText, readExtras } from "../packed/codec.js";

export interface Splitting {
  /** The one field. */
  wanted: Wanted;
}

/** The records of one value: how many bytes they take, and how many have each kind of geometry. */
export type Run = [value: string | null, bytes: number, kinds: number[]];

/** A record is this many words, then its added values, its paths, its entries, any outline, and its attributes' text. */
const HEAD_WORDS = 7;
const [HAS_Z, HAS_M, HAS_PROPERTIES] = [1, 2, 4];
const MOST_FEATURES = 2048;
const MOST_BYTES = 2 ** 20;

/** Gives the records, and their {@link Run}s as JSON. */
export function encoder({ wanted }: Splitting, layer: Layer): Encoder {
  const search = searchFields(wanted, layer);
  const valueAt = scalarField(wanted.names[0], layer);
  const [out, text] = [new ByteWriter(), new AttributeText(false)];
  return (batch: Batch): Encoded => {
    search(batch);
    const groups = new Map<string | null, number[]>();
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      const value = valueAt(batch, feature);
      const key = value === null ? null : String(value);
      if (!groups.get(key)?.push(feature)) groups.set(key, [feature]);
    }
    const attributes = text.copy(batch);
    const columns = (layer.added ?? []).map(({ name }) => batch.columns.get(name));
    const runs = [...groups].map(([value, features]): Run => {
      const start = out.length;
      const kinds = Object.values(Kind).map(() => 0);
      for (const feature of features) {
        if (batch.vertexOf(feature + 1) > batch.vertexOf(feature)) kinds[batch.kinds[feature]]++;
        writeRecord(out, batch, feature, attributes, columns);
      }
      return [value, out.length - start, kinds];
    });
    const records = out.take();
    out.text(JSON.stringify(runs));
    return { count: batch.kept, buffers: [records, out.take()] };
  };
}

function writeRecord(
  out: ByteWriter,
  batch: Batch,
  feature: number,
  attributes: JsonAttributes,
  columns: readonly (Float64Array | undefined)[],
): void {
  const { xy, z, m, firstPath, firstVertex } = batch;
  const { entries, firstEntry } = attributes;
  const [start, end] = [batch.vertexOf(feature), batch.vertexOf(feature + 1)];
  const [first, last] = [firstEntry[feature], firstEntry[feature + 1]];
  const [from, to] = first < last ? [entries[first], entries[last - ENTRY.size + ENTRY.valueEnd]] : [0, 0];
  const paths = firstPath[feature + 1] - firstPath[feature];
  const outline = batch.outlines.has(feature) ? Buffer.from(extrasText(batch.outlines.get(feature))) : undefined;
  const doubles = columns.length + (end - start) * (2 + (z ? 1 : 0) + (m ? 1 : 0));
  const size = 4 * (HEAD_WORDS + 2 * doubles + 2 * paths + last - first) + (outline?.length ?? 0) + to - from;
  const flags = (z ? HAS_Z : 0) | (m ? HAS_M : 0) | (attributes.hasProperties[feature] ? HAS_PROPERTIES : 0);
  out.reserve(size);
  const { view } = out;
  let at = out.length;
  const word = (value: number): void => {
    view.setUint32(at, value, true);
    at += 4;
  };
  const double = (value: number): void => {
    view.setFloat64(at, value, true);
    at += 8;
  };
  [size, batch.numberOf(feature), batch.kinds[feature], flags, paths, last - first, outline?.length ?? 0].forEach(word);
  for (const column of columns) double(column?.[feature] ?? Number.NaN);
  for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
    word(batch.roles[path]);
    word(firstVertex[path + 1] - firstVertex[path]);
    for (let vertex = firstVertex[path]; vertex < firstVertex[path + 1]; vertex++) {
      double(xy[2 * vertex]);
      double(xy[2 * vertex + 1]);
      if (z) double(z[vertex]);
      if (m) double(m[vertex]);
    }
  }
  for (let i = first; i < last; i++) word((i - first) % ENTRY.size === ENTRY.isMember ? entries[i] : entries[i] - from);
  out.length = at;
  if (outline) out.append(outline);
  out.copy(attributes.view, from, to);
}

/** Fills one batch again and again. `bytes` holds whole records up to `end`, and a few spare bytes after them. */
export function* batchesOf(
  bytes: Buffer,
  end: number,
  batch: Batch,
  { added = [] }: Layer,
  bytesEach = 1,
): Generator<Batch> {
  const view = viewOf(bytes);
  const attributes = new JsonAttributes(parseOwnText);
  let at = 0;
  const word = (): number => {
    at += 4;
    return view.getUint32(at - 4, true);
  };
  const double = (): number => {
    at += 8;
    return view.getFloat64(at - 8, true);
  };
  while (at < end) {
    batch.reset(0);
    batch.numbers = [];
    batch.attributes = attributes;
    attributes.reset(bytes, new Uint32Array(0), MOST_FEATURES);
    const values: number[] = [];
    for (
      const first = at;
      at < end && batch.count < MOST_FEATURES && at - first + batch.count * bytesEach < MOST_BYTES;
    ) {
      const start = at;
      const [size, number, kind, flags, paths, entries, outline] = Array.from({ length: HEAD_WORDS }, word);
      for (const _ of added) values.push(double());
      for (let path = 0; path < paths; path++) {
        const role = word() as Role;
        for (let vertices = word(); vertices > 0; vertices--)
          batch.addVertex(
            double(),
            double(),
            flags & HAS_Z ? double() : Number.NaN,
            flags & HAS_M ? double() : Number.NaN,
          );
        batch.endPath(role);
      }
      const feature = batch.endFeature(kind as Kind);
      const text = at + 4 * entries + outline;
      for (let i = 0; i < entries; i += ENTRY.size)
        attributes.addEntry(text + word(), text + word(), text + word(), text + word(), word());
      if (outline > 0) batch.outlines.set(feature, readExtras(bytes.toString("utf8", at, text)));
      attributes.firstEntry[feature + 1] = attributes.entryEnd;
      attributes.hasProperties[feature] = flags & HAS_PROPERTIES ? 1 : 0;
      batch.numbers.push(number);
      at = start + size;
    }
    for (const [i, { name }] of added.entries()) {
      const column = batch.column(name);
      for (let feature = 0; feature < batch.count; feature++) column[feature] = values[feature * added.length + i];
    }
    yield batch;
  }
}
