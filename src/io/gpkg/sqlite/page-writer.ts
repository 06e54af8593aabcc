import { recycle } from "../../files/buffers.js";
import { ByteWriter } from "../../files/byte-writer.js";
import type { OutputFile } from "../../files/output-file.js";
import { LOCK_BYTE } from "./layout.js";

export const PAGE_BYTES = 4096;

const LOCK_PAGE = LOCK_BYTE / PAGE_BYTES + 1;
const BLANK = new Uint8Array(PAGE_BYTES);

/** Numbers the pages of a new database, and writes them one after another. */
export class PageWriter {
  count = 0;
  private readonly out = new ByteWriter();

  constructor(private readonly file: OutputFile) {}

  /** The number of the page that will be added after this one. */
  static after(page: number): number {
    return page + (page + 1 === LOCK_PAGE ? 2 : 1);
  }

  /** Returns its number. With no content, it keeps a place for {@link replace}. */
  add(page: Uint8Array = BLANK): number {
    if (this.count + 1 === LOCK_PAGE) this.out.append(BLANK);
    this.out.append(page);
    this.count = PageWriter.after(this.count);
    return this.count;
  }

  async flush(): Promise<void> {
    const bytes = this.out.take();
    await this.file.write(bytes);
    recycle(bytes);
  }

  async replace(number: number, page: Uint8Array): Promise<void> {
    await this.flush();
    await this.file.write(page, (number - 1) * PAGE_BYTES);
  }
}
