// A zip's list of files and their bytes. yauzl does the reading, through a window that leaves out what is not the zip.
import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { decodeBytes, requireCharset } from "../../text/charsets.js";
import { CHUNK_BYTES } from "../buffers.js";
import { openRandomAccess, type RandomAccess } from "../random-access.js";

const END_RECORD = "PK\x05\x06";
const END_BYTES = 22;
/** How far from its end a file is searched for the end record. */
const TAIL_BYTES = 2 ** 20;
const UTF8_FLAG = 0x800;
const UNICODE_PATH = 0x7075;
const DEFLATE64 = 9;
const NO_FILE = /(^|\/)(__MACOSX\/|\._)|(^|\/)$/;

export interface Member {
  name: string;
  /** Nothing told the code page of its name. */
  isNameGuessed: boolean;
  isLocked: boolean;
  size: number;
  packedSize: number;
  /** Its bytes, checked against their size and checksum. */
  read(): AsyncIterable<Buffer>;
}

export interface Archive {
  members: Member[];
  size: number;
  close(): Promise<void>;
}

/** `encoding` is the code page of names that are not UTF-8. A fault of the zip is thrown as a plain Error. */
export async function openArchive(path: string, label: string, encoding?: string): Promise<Archive> {
  const file = await openRandomAccess(path, label);
  try {
    const window = new Window(path, file, ...(await boundsOf(file)));
    const zip = await new Promise<ZipFile>((resolve, reject) => {
      const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
      yauzl.fromRandomAccessReader(window, window.size, options, (error, opened) =>
        error ? reject(error) : resolve(opened),
      );
    });
    const members = (await entriesOf(zip)).map((entry): Member => {
      const [name, isNameGuessed] = nameOf(entry, encoding);
      const read = (): AsyncIterable<Buffer> => checked(zip, window, entry, name);
      return {
        name,
        isNameGuessed,
        isLocked: entry.isEncrypted(),
        size: entry.uncompressedSize,
        packedSize: entry.compressedSize,
        read,
      };
    });
    return { members: members.filter(({ name }) => !NO_FILE.test(name)), size: file.size, close: file.close };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Where the zip lies in its file. Servers add bytes after it, and a self-extractor has a program before it. */
async function boundsOf(file: RandomAccess): Promise<[start: number, size: number]> {
  const from = Math.max(0, file.size - TAIL_BYTES);
  const tail = await file.read(from, TAIL_BYTES);
  const at = tail.length < END_BYTES ? -1 : tail.lastIndexOf(END_RECORD, tail.length - END_BYTES, "latin1");
  if (at < 0) return [0, file.size];
  const listStart = from + at - tail.readUInt32LE(at + 12);
  const shift = listStart - tail.readUInt32LE(at + 16);
  const isShifted = shift > 0 && (await file.read(listStart, 4)).toString("latin1") === "PK\x01\x02";
  const start = isShifted ? shift : 0;
  // In a zip that was cut short, the last end record may be that of a zip which it stores.
  const isInner = isShifted && (await file.read(0, 4)).toString("latin1") === "PK\x03\x04";
  if (isInner) throw new Error("its list of files is missing, or is that of another zip");
  return [start, Math.min(file.size, from + at + END_BYTES + tail.readUInt16LE(at + 20)) - start];
}

class Window extends yauzl.RandomAccessReader {
  constructor(
    private readonly path: string,
    private readonly file: RandomAccess,
    private readonly start: number,
    readonly size: number,
  ) {
    super();
  }

  bytesAt(position: number, length: number): Promise<Buffer> {
    return this.file.read(this.start + position, Math.min(length, this.size - position));
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return createReadStream(this.path, {
      start: this.start + start,
      end: this.start + end - 1,
      highWaterMark: CHUNK_BYTES,
    });
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.bytesAt(position, length).then((bytes) => callback(null, bytes.copy(into, offset)), callback);
  }
}

function entriesOf(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on("entry", (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on("end", () => resolve(entries)).on("error", reject);
    zip.readEntry();
  });
}

/** Many programs write UTF-8, or their system's code page, where the specification has code page 437. */
function nameOf(
  { generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: Entry,
  encoding?: string,
): [string, boolean] {
  const isTold = (flags & UTF8_FLAG) !== 0 || isUtf8(raw) || extraFields.some(({ id }) => id === UNICODE_PATH);
  const name =
    isTold || encoding === undefined
      ? yauzl.getFileNameLowLevel(isUtf8(raw) ? flags | UTF8_FLAG : flags, raw, extraFields, false)
      : decodeBytes(raw, requireCharset(encoding)).replaceAll("\\", "/");
  return [name.normalize(), !isTold && encoding === undefined];
}

async function* checked(zip: ZipFile, window: Window, entry: Entry, name: string): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new Error(`${name} is locked with a password`);
  let pieces: AsyncIterable<Buffer>;
  if (entry.compressionMethod === DEFLATE64) pieces = inflate64(window, entry);
  else {
    // Opened only as it is read, so that an early error has a listener.
    const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    pieces = stream.on("error", () => {});
  }
  let [sum, size] = [0, 0];
  for await (const piece of pieces) {
    size += piece.length;
    if (size > entry.uncompressedSize) throw new Error(`${name} is longer than the zip says`);
    sum = crc32(piece, sum);
    yield piece;
  }
  if (sum !== entry.crc32) throw new Error(`${name} fails its checksum`);
}

/** Windows packs large files by Deflate64, which zlib lacks and zip.js has. */
async function* inflate64(window: Window, { relativeOffsetOfLocalHeader }: Entry): AsyncGenerator<Buffer> {
  const { Reader, ZipReader } = await import("@zip.js/zip.js");
  const source = Object.assign(new Reader(undefined), {
    size: window.size,
    readUint8Array: async (position: number, length: number) => new Uint8Array(await window.bytesAt(position, length)),
  });
  const entries = await new ZipReader(source).getEntries({ filenameValidation: "tolerant" });
  const entry = entries.find(({ offset }) => offset === relativeOffsetOfLocalHeader);
  if (!entry || entry.directory) throw new Error("its list of files is damaged");
  let fail: (error: unknown) => void = () => {};
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller): void {
      fail = (error): void => controller.error(error);
    },
  });
  entry.getData(writable, { useWebWorkers: false }).catch(fail);
  for await (const piece of readable) yield Buffer.from(piece.buffer, piece.byteOffset, piece.length);
}
