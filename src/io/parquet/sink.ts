import { ByteWriter as ThriftWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { KIND_NAMES } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { isNoCrs } from "../../crs/none.js";
import { parseCrs } from "../../crs/read/parse.js";
import { toProjJson } from "../../crs/write/projjson.js";
import { crsText, isStandard } from "../../crs/write/text.js";
import { crsRecord } from "../crs/record.js";
import type { ColumnType } from "../fields/column-types.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import { CHUNK_BYTES, viewOf } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { OutputFile } from "../files/output-file.js";
import type { Encoded, Sink, StandIn } from "../format.js";
import { NOTE, WITH_Z } from "./encoder.js";
import type { ParquetEncoding } from "./encoding.js";
import { GEO_KEY, MAGIC, OWN_KEY } from "./geo.js";
import { Times } from "./write-values.js";

// The writer has its own release of hyparquet, whose types are not quite the reader's.
type Footer = Parameters<typeof writeMetadata>[1];
type SchemaElement = Footer["schema"][number];
type RowGroup = Footer["row_groups"][number];

/** A row group is held until it is whole, since its columns lie one after another. */
const GROUP_BYTES = 16 * 2 ** 20;
const SIDES = ["xmin", "ymin", "xmax", "ymax"];

const ELEMENTS: Record<ColumnType, Omit<SchemaElement, "name">> = {
  boolean: { type: "BOOLEAN" },
  int8: { type: "INT32", converted_type: "INT_8" },
  int16: { type: "INT32", converted_type: "INT_16" },
  int32: { type: "INT32" },
  int64: { type: "INT64" },
  float32: { type: "FLOAT" },
  float64: { type: "DOUBLE" },
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  date: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  datetime: { type: "INT64" },
  binary: { type: "BYTE_ARRAY" },
};

/** A column of the file, with what the current row group holds of it. */
class Leaf {
  /** The start and the end of each page, among the held bytes. */
  pages: number[] = [];
  plainBytes = 0;
  nulls = 0;
  least = Number.POSITIVE_INFINITY;
  most = Number.NEGATIVE_INFINITY;

  constructor(
    readonly path: string[],
    readonly type: ColumnType,
  ) {}
}

export async function parquetSink(
  file: OutputFile,
  { names, types }: ParquetEncoding,
  layer: Layer,
  warn: Warn,
): Promise<Sink> {
  const [geometry, boxes] = names.slice(-2);
  const newLeaves = (): Leaf[] => [
    ...types.map((type, i) => new Leaf([names[i]], type)),
    new Leaf([geometry], "binary"),
    ...SIDES.map((side) => new Leaf([boxes, side], "float64")),
  ];
  const held = new ByteWriter();
  /** Small pages are written together. */
  const joined = new ByteWriter();
  const groups: RowGroup[] = [];
  const marks = new Uint32Array(types.length + 1);
  const extent = SIDES.map((_, side) => (side < 2 ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY));
  let leaves = newLeaves();
  let rows = 0;
  let position = MAGIC.length;
  await file.write(MAGIC);

  async function endGroup(): Promise<void> {
    const columns: RowGroup["columns"] = [];
    for (const { path, type, pages, plainBytes, nulls, least, most } of leaves) {
      const start = position;
      for (let i = 0; i < pages.length; i += 2) {
        const page = held.bytes.subarray(pages[i], pages[i + 1]);
        position += page.length;
        if (joined.length === 0 && page.length >= CHUNK_BYTES / 8) await file.write(page);
        else joined.append(page);
        if (joined.length < CHUNK_BYTES / 2 && i + 2 < pages.length) continue;
        await file.write(joined.bytes.subarray(0, joined.length));
        joined.length = 0;
      }
      columns.push({
        file_offset: 0n,
        meta_data: {
          type: ELEMENTS[type].type ?? "BYTE_ARRAY",
          encodings: ["PLAIN", "RLE"],
          path_in_schema: path,
          codec: "SNAPPY",
          num_values: BigInt(rows),
          total_uncompressed_size: BigInt(plainBytes),
          total_compressed_size: BigInt(position - start),
          data_page_offset: BigInt(start),
          statistics: { null_count: BigInt(nulls), ...(least <= most && { min_value: least, max_value: most }) },
        },
      });
    }
    for (const [side, { least, most }] of leaves.slice(-4).entries())
      extent[side] = side < 2 ? Math.min(extent[side], least) : Math.max(extent[side], most);
    const total = leaves.reduce((sum, { plainBytes }) => sum + plainBytes, 0);
    groups.push({ columns, num_rows: BigInt(rows), total_byte_size: BigInt(total) });
    [leaves, rows, held.length] = [newLeaves(), 0, 0];
  }

  function elementOf(type: ColumnType, i: number): SchemaElement {
    const element: SchemaElement = { ...ELEMENTS[type], name: names[i], repetition_type: "OPTIONAL" };
    if (type !== "datetime") return element;
    const isZoned = (marks[i] & Times.Zoned) !== 0;
    if (isZoned && marks[i] & Times.Local)
      warn("TIMES_CHANGED", `Some times of the field ${names[i]} have a zone, so those with none are stored as UTC.`);
    if (marks[i] & Times.Finer) warn("TIMES_CHANGED", `The times of the field ${names[i]} are cut to microseconds.`);
    return { ...element, logical_type: { type: "TIMESTAMP", unit: "MICROS", isAdjustedToUTC: isZoned } };
  }

  async function keyValues(standIn: () => Promise<StandIn>): Promise<Footer["key_value_metadata"]> {
    const fitted = isStandard(layer.crs) ? undefined : await standIn();
    const crs = isNoCrs(layer.crs) ? null : toProjJson(fitted?.crs ?? layer.crs);
    const kinds = [0, WITH_Z].flatMap((z) =>
      KIND_NAMES.flatMap((name, kind) => (marks[types.length] & (1 << (kind + z)) ? `${name}${z ? " Z" : ""}` : [])),
    );
    const column = {
      encoding: "WKB",
      geometry_types: kinds,
      crs,
      epoch: layer.epoch,
      bbox: extent[0] <= extent[2] ? extent : undefined,
      covering: { bbox: Object.fromEntries(SIDES.map((side) => [side, [boxes, side]])) },
    };
    const geo = {
      key: GEO_KEY,
      value: JSON.stringify({ version: "1.1.0", primary_column: geometry, columns: { [geometry]: column } }),
    };
    const told = crs && parseCrs(JSON.stringify(crs));
    if (!told || (!fitted && sameCrs(told, layer.crs) && told.vertical?.name === layer.crs.vertical?.name))
      return [geo];
    const record = { ...crsRecord(layer), misfit: fitted?.misfit, prj: crsText(told) };
    return [geo, { key: OWN_KEY, value: JSON.stringify(record) }];
  }

  return {
    async write({ count, buffers: [pages, noted] }: Encoded): Promise<void> {
      if (count === 0) return;
      const notes = viewOf(noted);
      let at = held.length;
      held.append(pages);
      for (const [i, leaf] of leaves.entries()) {
        const note = (item: number): number => notes.getFloat64(8 * (i * NOTE.size + item), true);
        leaf.pages.push(at, at + note(NOTE.bytes));
        at += note(NOTE.bytes);
        leaf.plainBytes += note(NOTE.plainBytes);
        leaf.nulls += note(NOTE.nulls);
        leaf.least = Math.min(leaf.least, note(NOTE.least));
        leaf.most = Math.max(leaf.most, note(NOTE.most));
        marks[i] |= note(NOTE.marks);
      }
      rows += count;
      if (held.length >= GROUP_BYTES) await endGroup();
    },
    async finish(standIn): Promise<void> {
      if (rows > 0) await endGroup();
      const footer = new ThriftWriter();
      writeMetadata(footer, {
        version: 1,
        created_by: "groundgrid",
        schema: [
          { name: "schema", num_children: types.length + 2 },
          ...types.map(elementOf),
          { name: geometry, type: "BYTE_ARRAY", repetition_type: "OPTIONAL" },
          { name: boxes, repetition_type: "OPTIONAL", num_children: SIDES.length },
          ...SIDES.map((name): SchemaElement => ({ name, type: "DOUBLE", repetition_type: "REQUIRED" })),
        ],
        num_rows: groups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
        row_groups: groups,
        key_value_metadata: await keyValues(standIn),
        metadata_length: 0,
      });
      await file.write(footer.getBytes());
      await file.write(MAGIC);
      warnOfLostMembers(layer, warn);
    },
  };
}
