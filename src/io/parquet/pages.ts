// One column of one row group, read a page at a time. hyparquet decodes each page, and trusts the counts in it, so
// those that could make it loop or fill memory are checked here first.
import { brotliDecompressSync, crc32, gunzipSync } from "node:zlib";
import type { ColumnMetaData, PageHeader, ParquetParsers, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from "hyparquet/src/schema.js";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { type Limits, limitError } from "../../core/limits.js";
import { viewOf } from "../files/buffers.js";
import type { RandomAccess } from "../files/random-access.js";

/** Statistics can make a header long, and few are. */
const HEADER_BYTES = [1024, 2 ** 24];
/** Writers end a page at about a megabyte, and a run of nulls takes none. */
const MOST_VALUES = 2 ** 24;

export interface Leaf {
  /** From the root. */
  schemaPath: SchemaTree[];
  parsers: ParquetParsers;
}

type Decoded = Parameters<typeof readPage>[3];

/** The values of each page. A nested column's go on in one array, since a row may span pages. */
export async function* pagesOf(
  file: RandomAccess,
  chunk: ColumnMetaData,
  { schemaPath, parsers }: Leaf,
  limits: Limits,
): AsyncGenerator<unknown[]> {
  const { element } = schemaPath[schemaPath.length - 1];
  const { type, codec, path_in_schema: pathInSchema } = chunk;
  if (type !== element.type) throw new Error("its type is not the schema's");
  const decoder = { pathInSchema, type, element, schemaPath, parsers, utf8: false, codec: "UNCOMPRESSED" as const };
  const widths = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)].map(
    (most) => 32 - Math.clz32(most),
  );
  const { dictionary_page_offset: dictionaryAt, data_page_offset: dataAt } = chunk;
  let position = Number(dictionaryAt && (dictionaryAt < dataAt || !dataAt) ? dictionaryAt : dataAt);
  let dictionary: Decoded;
  let rows: unknown[] | undefined = widths[0] > 0 ? [] : undefined;

  for (let left = Number(chunk.num_values); left > 0; ) {
    const [header, headerBytes] = await headerAt(file, position);
    const { compressed_page_size: stored, uncompressed_page_size: size } = header;
    const count =
      (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)?.num_values ?? -1;
    const most = header.dictionary_page_header ? 8 * size : Math.min(left, MOST_VALUES);
    if (!(stored >= 0 && size >= 0 && position + stored <= file.size && count >= 0 && count <= most))
      throw new Error("a page's header is impossible");
    if (size > limits.featureBytes) throw limitError("featureBytes", limits, `A page claims ${size} bytes`);
    const bytes = await file.read(position + headerBytes, stored);
    position += headerBytes + stored;
    if (header.crc !== undefined && crc32(bytes) !== header.crc >>> 0) throw new Error("a page fails its checksum");

    const page = await expanded(bytes, header, codec);
    checkRuns(page, header, widths, count);
    const { data } = readPage(
      { view: viewOf(page), offset: 0 },
      { ...header, compressed_page_size: size },
      decoder,
      dictionary,
      rows,
      0,
    );
    if (header.dictionary_page_header) dictionary = data && convert(data, decoder);
    else if (count > 0) {
      left -= count;
      if (rows) rows = data as unknown[];
      else if (data?.length === count) yield data as unknown[];
      else throw new Error("a page does not hold the values that it claims");
    }
  }
  if (rows) yield rows;
}

async function headerAt(file: RandomAccess, position: number): Promise<[PageHeader, number]> {
  if (!(position >= 4 && position < file.size)) throw new Error("a page lies outside the file");
  for (const length of HEADER_BYTES) {
    const reader = { view: viewOf(await file.read(position, length)), offset: 0 };
    try {
      return [parquetHeader(reader), reader.offset];
    } catch {
      // It may only be longer than what was read.
    }
  }
  throw new Error("a page's header cannot be read");
}

async function expanded(bytes: Buffer, header: PageHeader, codec: ColumnMetaData["codec"]): Promise<Uint8Array> {
  const second = header.data_page_header_v2;
  const plain = second ? second.repetition_levels_byte_length + second.definition_levels_byte_length : 0;
  const size = header.uncompressed_page_size - plain;
  const packed = bytes.subarray(plain);
  let values: Uint8Array;
  if (codec === "UNCOMPRESSED" || second?.is_compressed === false || size === 0)
    values = size === 0 ? new Uint8Array(0) : packed;
  else if (codec === "GZIP") values = gunzipSync(packed, { maxOutputLength: size });
  else if (codec === "BROTLI") values = brotliDecompressSync(packed, { maxOutputLength: size });
  else if (codec === "ZSTD") values = (await import("fzstd")).decompress(packed, new Uint8Array(size));
  else if (codec === "SNAPPY") {
    values = new Uint8Array(size);
    snappyUncompress(packed, values);
  } else {
    const expand = (await import("hyparquet-compressors")).compressors[codec];
    if (!expand) throw new Error(`its compression, ${codec}, is not one that can be read`);
    values = expand(packed, size);
  }
  if (values.length !== size) throw new Error("a page is not of the size that it claims");
  // Alone in its memory, so that a wrong length fails, and reads nothing else.
  const page = new Uint8Array(plain + size);
  page.set(bytes.subarray(0, plain));
  page.set(values, plain);
  return page;
}

/** No run of levels or of dictionary entries, and no count of deltas, may pass the page's count of values. */
function checkRuns(page: Uint8Array, header: PageHeader, widths: readonly number[], count: number): void {
  const { data_page_header: first, data_page_header_v2: second } = header;
  const reader = { view: viewOf(page), offset: 0 };
  function runs(width: number, length: number): void {
    const end = reader.offset + length;
    for (let seen = 0; reader.offset < end && seen < count; ) {
      const run = readVarInt(reader) >>> 0;
      const values = run & 1 ? 8 * (run >>> 1) : run >>> 1;
      // DuckDB fills its last packed run up to 256.
      if (values > count + (run & 1 ? 512 : 0)) throw new Error("a run is longer than its page");
      reader.offset += run & 1 ? (run >>> 1) * width : Math.ceil(width / 8);
      seen += values;
    }
    reader.offset = end;
  }
  function prefixed(): number {
    reader.offset += 4;
    return reader.view.getUint32(reader.offset - 4, true);
  }
  const encoding = (first ?? second)?.encoding;
  if (!encoding) return;
  const lengths = second && [second.repetition_levels_byte_length, second.definition_levels_byte_length];
  for (const [i, width] of widths.entries()) if (lengths || width > 0) runs(width, lengths?.[i] ?? prefixed());
  if (reader.offset >= page.length) return;
  if (encoding === "RLE") runs(1, prefixed());
  else if (encoding.endsWith("DICTIONARY")) runs(page[reader.offset++], page.length - reader.offset);
  else if (encoding.startsWith("DELTA")) {
    const [block, parts, total] = [0, 0, 0].map(() => readVarInt(reader) >>> 0);
    if (!(parts > 0 && block >= parts && block <= MOST_VALUES && total <= count))
      throw new Error("a page's deltas are impossible");
  }
}
