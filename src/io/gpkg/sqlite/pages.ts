import { realpathSync } from "node:fs";
import { GroundgridError } from "../../../core/errors.js";
import { statOrNothing } from "../../files/output.js";
import { openRandomAccess, type RandomAccess, truncated } from "../../files/random-access.js";
import { HEADER_BYTES, SIGNATURE } from "./layout.js";
import { isPageSize, type Log, readLog } from "./wal.js";

const JOURNAL_MAGIC = "d9d505f920a163d7";
const CHARSETS = ["utf-8", "utf-8", "utf-16le", "utf-16be"];

/** The pages of a database as its last commit left them. It takes no lock and writes nothing. */
export class Pages {
  pageBytes = 0;
  /** Of a page, less what extensions keep at its end. */
  usable = 0;
  count = 0;
  charset = "";

  private log: Log | undefined;
  private logFile: RandomAccess | undefined;
  private readonly stamp: string;

  private constructor(
    /** With links followed, since the log lies beside the file itself. */
    readonly path: string,
    private readonly file: RandomAccess,
  ) {
    this.stamp = stampOf(path);
  }

  static async open(path: string, label: string): Promise<Pages> {
    const file = await openRandomAccess(path, label);
    const pages = new Pages(realpathSync(path), file);
    try {
      await pages.start();
      return pages;
    } catch (error) {
      await pages.close();
      throw error;
    }
  }

  get label(): string {
    return this.file.label;
  }

  get hasLog(): boolean {
    return this.log !== undefined;
  }

  /** Reads pages that follow one another, counted from 1. */
  read(first: number, count: number, into: Buffer, at = 0): void {
    const { pageBytes, log, logFile, file } = this;
    if (first < 1 || first + count - 1 > this.count) throw this.damaged(`it points to page ${first} of ${this.count}`);
    if (!log || !logFile) {
      file.readNow(into, at, count * pageBytes, (first - 1) * pageBytes);
      return;
    }
    for (let i = 0; i < count; i++) {
      const place = log.places.get(first + i);
      (place ? logFile : file).readNow(into, at + i * pageBytes, pageBytes, place ?? (first + i - 1) * pageBytes);
    }
  }

  /** With no lock, only this shows that the pages that were read belong together. */
  checkUnchanged(): void {
    const { log, logFile, label } = this;
    const header = Buffer.alloc(log?.header.length ?? 0);
    const isSame = stampOf(this.path) === this.stamp;
    if (isSame) logFile?.readNow(header, 0, header.length, 0);
    if (isSame && (!log || header.equals(log.header))) return;
    const reason = `${label} changed while it was being read. Let the program that is writing it finish, and run again.`;
    throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: label });
  }

  damaged(found: string, feature?: number): GroundgridError {
    this.checkUnchanged();
    const reason = `The database is damaged: ${found}. Get a sound copy.`;
    return new GroundgridError("BAD_GEOPACKAGE", reason, { file: this.label, feature });
  }

  async close(): Promise<void> {
    await Promise.all([this.file.close(), this.logFile?.close()]);
  }

  private async start(): Promise<void> {
    const { file, label } = this;
    let header = await file.read(0, HEADER_BYTES);
    if (!SIGNATURE.startsWith(header.toString("latin1", 0, SIGNATURE.length))) {
      const reason = `${label} is no SQLite database, as a GeoPackage is. Check that it is the right file, and not encrypted.`;
      throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: label });
    }
    if (header.length < HEADER_BYTES) throw truncated(label, file.size, HEADER_BYTES);
    this.pageBytes = header.readUInt16BE(16) === 1 ? 65_536 : header.readUInt16BE(16);
    if (!isPageSize(this.pageBytes)) throw this.damaged(`its pages claim ${this.pageBytes} bytes`);
    await this.refuseJournal();
    await this.openLog();

    const place = this.log?.places.get(1);
    if (place && this.logFile) header = await this.logFile.read(place, HEADER_BYTES);
    this.usable = this.pageBytes - header[20];
    this.charset = CHARSETS[header.readUInt32BE(56)];
    if (this.usable < 480 || !this.charset) throw this.damaged("its header is malformed");
    // Versions before 3.7 did not keep the count.
    const stated = header.readUInt32BE(24) === header.readUInt32BE(92) ? header.readUInt32BE(28) : 0;
    this.count = this.log?.pageCount ?? (stated || Math.ceil(file.size / this.pageBytes));
    const needed = (this.count - (this.log ? this.log.places.size + 1 : 0)) * this.pageBytes;
    if (file.size < needed) throw truncated(label, file.size, needed);
  }

  /** A rollback journal holds what an unfinished write has replaced. */
  private async refuseJournal(): Promise<void> {
    const journal = await this.beside("-journal");
    const start = await journal?.read(0, 8).finally(() => journal.close());
    if (start?.toString("hex") !== JOURNAL_MAGIC) return;
    const reason = `${this.label} is half-written, as the -journal beside it shows. Let the program that is writing it finish, or open it once in QGIS or sqlite3, which undoes the write.`;
    throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: this.label });
  }

  private async openLog(): Promise<void> {
    this.logFile = await this.beside("-wal");
    const log = this.logFile && (await readLog(this.logFile));
    if (log === "damaged" || (log && log.pageBytes !== this.pageBytes)) {
      const reason = `${this.label} has a -wal beside it that is damaged or not its own, and may hold its latest edits. Get a sound copy of both, or remove the -wal to read the file without them.`;
      throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: this.label });
    }
    this.log = log;
  }

  private async beside(ending: string): Promise<RandomAccess | undefined> {
    const found = statOrNothing(this.path + ending);
    return found?.isFile() && found.size > 0 ? openRandomAccess(this.path + ending, this.label + ending) : undefined;
  }
}

function stampOf(path: string): string {
  const found = statOrNothing(path);
  return `${found?.ino} ${found?.size} ${found?.mtimeMs}`;
}
