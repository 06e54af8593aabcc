import { existsSync } from "node:fs";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { isNoCrs } from "../../crs/none.js";
import { parseCrs } from "../../crs/read/parse.js";
import { toEsriWkt } from "../../crs/write/esri.js";
import { isStandard } from "../../crs/write/text.js";
import { crsRecord, crsRecordText } from "../crs/record.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import { viewOf } from "../files/buffers.js";
import type { Output } from "../files/output.js";
import type { OutputFile } from "../files/output-file.js";
import type { Encoded, Sink } from "../format.js";
import { cpgText } from "./dbf-charset.js";
import { dbfHeader, END_OF_FILE, rowBytesOf } from "./dbf-header.js";
import type { ShapefileEncoding } from "./encoding.js";
import {
  Family,
  FILE_CODE,
  familyOf,
  HEADER_BYTES,
  NO_MEASURE,
  pointsOffset,
  RECORD_HEADER_BYTES,
  rangeBytes,
  typeHasZ,
} from "./layout.js";
import { leftBeside, partPath, stemOf } from "./sidecars.js";

export async function shapefileSink(
  path: string,
  output: Output,
  encoding: ShapefileEncoding,
  layer: Layer,
  warn: Warn,
): Promise<Sink> {
  if (path === "-" || /\.gz$/i.test(path)) {
    throw new GroundgridError(
      "BAD_OPTION",
      "A shapefile is several files, so it cannot be piped or gzipped. Write a .zip, or pass --format zip.",
    );
  }
  // Before any work, so that a CRS with no .prj form fails at once.
  const standardPrj = isNoCrs(layer.crs) ? "" : isStandard(layer.crs) ? toEsriWkt(layer.crs) : undefined;
  const parts = [await Part.create(path, output, encoding)];
  for (let number = 1; number === 1 || existsSync(partPath(path, number)); number++) {
    for (const file of [partPath(path, number), ...leftBeside(partPath(path, number))]) output.retire(file);
  }

  return {
    async write({ count, buffers: [shapes, rows] }: Encoded): Promise<void> {
      let rest: Records = { count, shapes, rows };
      for (
        rest = await parts[parts.length - 1].append(rest);
        rest.count > 0;
        rest = await parts[parts.length - 1].append(rest)
      ) {
        parts.push(await Part.create(partPath(path, parts.length + 1), output, encoding));
      }
    },
    async finish(standIn): Promise<void> {
      const fitted = standardPrj === undefined ? await standIn() : undefined;
      const prj = fitted ? toEsriWkt(fitted.crs) : (standardPrj as string);
      const told = prj ? parseCrs(prj) : layer.crs;
      const isWhole =
        !fitted &&
        layer.epoch === undefined &&
        sameCrs(told, layer.crs) &&
        told.vertical?.name === layer.crs.vertical?.name;
      for (const part of parts) {
        await part.finish();
        if (prj) await output.writeFile(`${part.stem}.prj`, prj);
        await output.writeFile(`${part.stem}.cpg`, cpgText(encoding.charset));
        if (!isWhole)
          await output.writeFile(
            `${part.stem}.crs.json`,
            crsRecordText({ ...crsRecord(layer), misfit: fitted?.misfit, prj }),
          );
      }
      if (parts.length > 1) {
        warn(
          "OUTPUT_IN_PARTS",
          `The layer is too large for one shapefile, and is written in ${parts.length} parts. The later ones end in _part2.shp and so on.`,
        );
      }
      warnOfLostMembers(layer, warn);
    },
  };
}

interface Records {
  count: number;
  shapes: Uint8Array;
  rows: Uint8Array;
}

/** One `.shp` with its `.shx` and `.dbf`. Their headers are written again at the end, when the counts are known. */
class Part {
  private count = 0;
  private shpBytes = HEADER_BYTES;
  /** The least and greatest x, y, z and m. */
  private readonly bounds = Float64Array.from({ length: 8 }, (_, i) =>
    i % 2 ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY,
  );

  private constructor(
    readonly stem: string,
    private readonly files: OutputFile[],
    private readonly encoding: ShapefileEncoding,
  ) {}

  static async create(path: string, output: Output, encoding: ShapefileEncoding): Promise<Part> {
    const stem = stemOf(path);
    const files: OutputFile[] = [];
    for (const name of [path, `${stem}.shx`, `${stem}.dbf`]) files.push(await output.create(name));
    const part = new Part(stem, files, encoding);
    await part.writeEach(part.headers());
    return part;
  }

  /** Numbers and writes as many records as still fit, and returns the rest. */
  async append({ count, shapes, rows }: Records): Promise<Records> {
    const entries = Buffer.allocUnsafe(RECORD_HEADER_BYTES * count);
    const [countBefore, bytesBefore] = [this.count, this.shpBytes];
    this.number(viewOf(shapes), viewOf(entries), count);
    const taken = this.count - countBefore;
    const shapeEnd = this.shpBytes - bytesBefore;
    const rowEnd = taken * rowBytesOf(this.encoding.fields);
    await this.writeEach([
      shapes.subarray(0, shapeEnd),
      entries.subarray(0, RECORD_HEADER_BYTES * taken),
      rows.subarray(0, rowEnd),
    ]);
    return { count: count - taken, shapes: shapes.subarray(shapeEnd), rows: rows.subarray(rowEnd) };
  }

  private number(shapes: DataView, index: DataView, count: number): void {
    const { fields, partBytes } = this.encoding;
    const mostRows = Math.floor((partBytes - 32 * fields.length - 34) / rowBytesOf(fields));
    for (let entry = 0, at = 0; entry < RECORD_HEADER_BYTES * count; entry += RECORD_HEADER_BYTES) {
      const words = shapes.getInt32(at + 4);
      const size = RECORD_HEADER_BYTES + 2 * words;
      if (this.count > 0 && (this.shpBytes + size > partBytes || this.count >= mostRows)) return;
      shapes.setInt32(at, ++this.count);
      index.setInt32(entry, this.shpBytes / 2);
      index.setInt32(entry + 4, words);
      this.bound(shapes, at + RECORD_HEADER_BYTES, at + size);
      this.shpBytes += size;
      at += size;
    }
  }

  async finish(): Promise<void> {
    await this.files[2].write(Uint8Array.of(END_OF_FILE));
    await this.writeEach(this.headers(), 0);
  }

  private async writeEach(pieces: Uint8Array[], position?: number): Promise<void> {
    await Promise.all(this.files.map((file, i) => file.write(pieces[i], position)));
  }

  private bound(view: DataView, content: number, end: number): void {
    const type = view.getInt32(content, true);
    const family = familyOf(type) ?? Family.Null;
    if (family === Family.Null) return;
    const range = rangeBytes(family);
    this.widen(0, view, content + 4, range);
    this.widen(1, view, content + 12, range);
    if (type < 10) return;
    const isMultiPoint = family === Family.MultiPoint;
    const count = family === Family.Point ? 1 : view.getInt32(content + (isMultiPoint ? 36 : 40), true);
    let at =
      content + pointsOffset(family, family === Family.Point ? 0 : view.getInt32(content + 36, true)) + 16 * count;
    for (let axis = typeHasZ(type) ? 2 : 3; at < end; axis++, at += range + 8 * count)
      this.widen(axis, view, at, range / 2);
  }

  /** Takes in a least value at `at`, and a greatest one `gap` bytes on. */
  private widen(axis: number, view: DataView, at: number, gap: number): void {
    const { bounds } = this;
    const least = view.getFloat64(at, true);
    if (!(least > NO_MEASURE)) return;
    bounds[2 * axis] = Math.min(bounds[2 * axis], least);
    bounds[2 * axis + 1] = Math.max(bounds[2 * axis + 1], view.getFloat64(at + gap, true));
  }

  private headers(): Buffer[] {
    const { type, fields, charset } = this.encoding;
    const header = (bytes: number): Buffer => {
      const written = Buffer.alloc(HEADER_BYTES);
      written.writeInt32BE(FILE_CODE, 0);
      written.writeInt32BE(bytes / 2, 24);
      written.writeInt32LE(1000, 28);
      written.writeInt32LE(type, 32);
      [0, 2, 1, 3, 4, 5, 6, 7].forEach((bound, i) => {
        if (Number.isFinite(this.bounds[bound])) written.writeDoubleLE(this.bounds[bound], 36 + 8 * i);
      });
      return written;
    };
    return [
      header(this.shpBytes),
      header(HEADER_BYTES + RECORD_HEADER_BYTES * this.count),
      dbfHeader(fields, this.count, charset),
    ];
  }
}
