// The write-ahead log, in which SQLite keeps the latest pages of a database until it copies them back.
import { viewOf } from "../../files/buffers.js";
import type { RandomAccess } from "../../files/random-access.js";

const MAGIC = 0x377f0682;
const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;

export interface Log {
  /** Where the last committed copy of each page lies in the log. */
  places: Map<number, number>;
  pageBytes: number;
  /** The size of the database after the last commit. */
  pageCount: number;
  /** The log's first bytes, which change when it starts again. */
  header: Buffer;
}

/** What has been committed to a log. As in SQLite, it ends at the first frame that is torn or left from an earlier round. */
export async function readLog(file: RandomAccess): Promise<Log | "damaged" | undefined> {
  const header = await file.read(0, HEADER_BYTES);
  if (header.every((byte) => byte === 0)) return undefined;
  if (header.length < HEADER_BYTES || (header.readUInt32BE(0) & ~1) !== MAGIC) return "damaged";
  const little = (header[3] & 1) === 0;
  const sums = new Uint32Array(2);
  const add = (bytes: Buffer, start: number, end: number): void => {
    const view = viewOf(bytes);
    for (let at = start; at < end; at += 8) {
      sums[0] += view.getUint32(at, little) + sums[1];
      sums[1] += view.getUint32(at + 4, little) + sums[0];
    }
  };
  const agrees = (bytes: Buffer, at: number): boolean =>
    bytes.readUInt32BE(at) === sums[0] && bytes.readUInt32BE(at + 4) === sums[1];
  add(header, 0, 24);
  const pageBytes = header.readUInt32BE(8);
  if (!agrees(header, 24) || !isPageSize(pageBytes)) return "damaged";

  const log: Log = { places: new Map(), pageBytes, pageCount: 0, header };
  const pending = new Map<number, number>();
  const frame = Buffer.alloc(FRAME_HEADER_BYTES + pageBytes);
  for (let at = HEADER_BYTES; at + frame.length <= file.size; at += frame.length) {
    await file.readInto(frame, at);
    add(frame, 0, 8);
    add(frame, FRAME_HEADER_BYTES, frame.length);
    if (frame.compare(header, 16, 24, 8, 16) !== 0 || !agrees(frame, 16)) break;
    pending.set(frame.readUInt32BE(0), at + FRAME_HEADER_BYTES);
    if (frame.readUInt32BE(4) === 0) continue;
    log.pageCount = frame.readUInt32BE(4);
    for (const [page, place] of pending) log.places.set(page, place);
    pending.clear();
  }
  return log.pageCount > 0 ? log : undefined;
}

export function isPageSize(bytes: number): boolean {
  return bytes >= 512 && bytes <= 65_536 && (bytes & (bytes - 1)) === 0;
}
