import { extname } from "node:path";
import { Kind } from "../../core/batch.js";
import { GroundgridError, throwIfAborted, userError } from "../../core/errors.js";
import { sameCrs } from "../../crs/compare.js";
import { parseCrs } from "../../crs/read/parse.js";
import { chooseCrs } from "../crs/declared.js";
import { type Declared, readCrsRecordFile, readSmallText } from "../crs/record.js";
import { uniqueNames } from "../fields/names.js";
import type { Schema } from "../fields/schema.js";
import { openRandomAccess, type RandomAccess, truncated } from "../files/random-access.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { decodeBytes, UTF8 } from "../text/charsets.js";
import { dbfCharset } from "./dbf-charset.js";
import { type DbfField, readDbfHeader } from "./dbf-header.js";
import { FILE_CODE, familyOf, HEADER_BYTES, KIND_OF_FAMILY, RECORD_HEADER_BYTES, typeHasZ } from "./layout.js";
import { unknownType } from "./read-shape.js";
import { type Parts, readRecords, walkedSpans } from "./records.js";
import { READ_SIDECARS, sidecarFinder, stemOf } from "./sidecars.js";

export interface ShapefileDecoding {
  fields: DbfField[];
  charset: string;
}

type Finder = (extension: string) => string | undefined;

export async function openShapefile(path: string, options: OpenOptions): Promise<Source<ShapefileDecoding>> {
  if (path === "-" || /\.gz$/i.test(path)) {
    throw new GroundgridError(
      "BAD_OPTION",
      "A shapefile is several files, so it cannot be piped or gzipped. Use a .zip.",
    );
  }
  const { label, warn, range } = options;
  const findAll = sidecarFinder(path);
  const find: Finder = (extension) => findAll(extension)[0];
  const opened: RandomAccess[] = [];
  const close = async (): Promise<void> => void (await Promise.all(opened.map((file) => file.close())));
  async function open(file: string): Promise<RandomAccess> {
    opened.push(await openRandomAccess(file, file === path ? label : stemOf(label) + extname(file)));
    return opened[opened.length - 1];
  }

  try {
    const [parts, type] = await openParts(path, find, open);
    const declared = chooseCrs(() => declaredCrs(find, label), options);
    if (!declared) {
      const reason = `${label} has no .prj, so its CRS is unknown. Pass --from, such as --from EPSG:25830.`;
      throw new GroundgridError("CRS_MISSING", reason);
    }
    if (!parts.dbf) warn("DBF_MISSING", `${label} has no .dbf, so its shapes are read without attributes.`);
    const cpg = find("cpg") ?? find("cst");
    const charset = parts.dbf
      ? await dbfCharset(parts.dbf.file, parts.dbf.header, cpg && readSmallText(cpg), options)
      : UTF8;
    const fields = namedFields(parts, charset, options);
    const plainFields = fields.map(({ name, type, width, decimals }) => ({ name, type, width, decimals }));
    const isPlain = fields.every(({ letter, width }) => "CNFLD".includes(letter) && width > 0);

    const share = (index: number): number => Math.floor((parts.count * index) / (range?.of ?? 1));
    const records: [number, number] =
      range && parts.shx ? [share(range.index), share(range.index + 1)] : [0, parts.count];
    let reached = records[0];
    return {
      layer: { ...declared, fields: plainFields },
      decoding: { fields, charset },
      charset,
      files: [path, ...READ_SIDECARS.flatMap(findAll)],
      schema:
        isPlain && (type !== 0 || parts.count === 0)
          ? { ...shapeSchema(type), columns: plainFields, dbfCharset: charset }
          : undefined,
      divisible: parts.shx !== undefined,
      chunks: (): AsyncIterable<Chunk> =>
        readRecords(parts, records, options, (record) => {
          throwIfAborted(options.signal);
          reached = record;
        }),
      progress: () => (reached - records[0]) / (records[1] - records[0]),
      close,
    };
  } catch (error) {
    await close();
    throw userError(error).at({ file: label });
  }
}

async function openParts(
  path: string,
  find: Finder,
  open: (file: string) => Promise<RandomAccess>,
): Promise<[Parts, type: number]> {
  const shp = await open(path);
  const header = await readHeader(shp);
  const type = header.readInt32LE(32);
  if (familyOf(type) === undefined) throw unknownType(type);

  const parts: Parts = { shp, count: 0 };
  const [shxPath, dbfPath] = [find("shx"), find("dbf")];
  // The length in a header is wrong too often to refuse a file for it, where an index and a table bear the file out.
  const claimed = (file: Buffer): number => 2 * file.readUInt32BE(24);
  if (shxPath) {
    parts.shx = await open(shxPath);
    const needed = claimed(await readHeader(parts.shx));
    if (needed > parts.shx.size && !dbfPath) throw truncated(parts.shx.label, parts.shx.size, needed);
    parts.count = Math.floor((parts.shx.size - HEADER_BYTES) / RECORD_HEADER_BYTES);
  } else {
    if (claimed(header) > shp.size) throw truncated(shp.label, shp.size, claimed(header));
    for await (const spans of walkedSpans(shp)) parts.count += spans.length / 2;
  }
  if (dbfPath) {
    const file = await open(dbfPath);
    parts.dbf = { file, header: await readDbfHeader(file) };
    if (parts.dbf.header.rows !== parts.count) {
      const reason = `${(parts.shx ?? shp).label} has ${parts.count} shapes, but ${file.label} has ${parts.dbf.header.rows} rows, so they cannot be matched. One is cut short, or belongs to another layer: get a sound copy.`;
      throw new GroundgridError("BAD_SHAPEFILE", reason, { file: (parts.shx ?? shp).label });
    }
  }
  return [parts, type];
}

async function readHeader(file: RandomAccess): Promise<Buffer> {
  const header = await file.read(0, HEADER_BYTES);
  if (header.length >= 4 && header.readInt32BE(0) !== FILE_CODE) {
    const reason = `${file.label} does not start as a shapefile does. Check that it is the right file.`;
    throw new GroundgridError("BAD_SHAPEFILE", reason, { file: file.label });
  }
  if (header.length < HEADER_BYTES) throw truncated(file.label, file.size, HEADER_BYTES);
  return header;
}

/** The exact record counts only while the `.prj` is still the one that was written with it. */
function declaredCrs(find: Finder, label: string): Declared | undefined {
  const [prjPath, recordPath] = [find("prj"), find("crs.json")];
  const prj = prjPath && readSmallText(prjPath);
  const record = recordPath ? readCrsRecordFile(recordPath, `${stemOf(label)}.crs.json`) : undefined;
  if (!record) return prj ? { crs: parseCrs(prj) } : undefined;
  if (!prj || !record.prj || prj === record.prj || sameCrs(parseCrs(prj), parseCrs(record.prj))) return record;
  const reason =
    "The .prj has changed since the .crs.json was written. Remove the one that is out of date, or pass --from.";
  throw new GroundgridError("CRS_CONFLICT", reason);
}

function namedFields({ dbf }: Parts, charset: string, { label, warn }: OpenOptions): DbfField[] {
  const given = dbf?.header.fields ?? [];
  const spelled = given.map(({ name }) =>
    decodeBytes(name, charset)
      .replace(/\ufffd+$/, "")
      .trim(),
  );
  const names = uniqueNames(spelled);
  const renamed = names.flatMap((name, i) => (name === spelled[i] ? [] : [`"${spelled[i]}" is ${name}`]));
  if (renamed.length > 0)
    warn("FIELDS_RENAMED", `${label} has field names that repeat or are blank: ${renamed.join(", ")}.`);
  const memos = names.filter((_, i) => "MGP".includes(given[i].letter));
  if (memos.length > 0) {
    warn(
      "MEMO_NOT_READ",
      `${memos.join(", ")} of ${label}: a memo field holds only a block number, and the memo file is not read.`,
    );
  }
  return given.map((field, i) => ({ ...field, name: names[i] }));
}

function shapeSchema(type: number): Omit<Schema, "columns"> {
  const kind = KIND_OF_FAMILY[familyOf(type) ?? 0];
  const kinds = Object.values(Kind).map((each) => (each === kind && kind !== Kind.Null ? 1 : 0));
  return { kinds, hasZ: typeHasZ(type), hasM: type > 20 };
}
