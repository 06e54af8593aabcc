import type * as Crypto from "node:crypto";
import { closeSync, openSync, readSync, statfsSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { GroundgridError } from "../../../core/errors.js";
import { loadPackage } from "../../../core/package-file.js";
import { fileError, systemCode } from "../../files/system-errors.js";
import { removeTemporary, temporaryFolder } from "../../files/temporary.js";
import type { Plane, Samples, SampleType } from "./plane.js";

/** A block is stored as upright slices of this width, so that a small window is one short run of the file. */
export const SLICE_COLUMNS = 64;

/** All that another thread needs to use the same spill. */
export interface SharedSpill {
  folder: string;
  /** 64-bit words: whether it has started, the file's length, and then an open hash table of names and places. */
  index: SharedArrayBuffer;
}

const [STARTED, LENGTH, TABLE] = [0, 1, 2];
const SLOTS = 2 ** 18;
const MOST_PROBES = 64;
/** The spill stops growing where the disk has less free than this, or than a quarter of its size. */
const RESERVE_BYTES = 2 ** 30;

/**
 * A temporary file of decoded blocks, which the threads of a run fill and read together with no lock. It only saves
 * time: a block for which there is no room is decoded again when it is next wanted.
 */
export class Spill {
  hasRoom = true;
  private readonly words: BigInt64Array;
  private readonly path: string;
  private descriptor: number | undefined;
  private bytes = new Uint8Array(0);
  private view: Samples = this.bytes;

  constructor(
    readonly shared: SharedSpill,
    private readonly isOwner: boolean = false,
  ) {
    this.words = new BigInt64Array(shared.index);
    this.path = join(shared.folder, "blocks");
  }

  /** A new spill, which goes when this one is closed. Undefined where no temporary folder can be made. */
  static create(): Spill | undefined {
    let spill: Spill | undefined;
    try {
      spill = new Spill({ folder: temporaryFolder(), index: new SharedArrayBuffer(8 * (TABLE + 2 * SLOTS)) }, true);
      writeFileSync(spill.path, "");
      return spill;
    } catch (caught) {
      spill?.close();
      if (systemCode(caught) === undefined) throw caught;
      return undefined;
    }
  }

  get isStarted(): boolean {
    return Atomics.load(this.words, STARTED) !== 0n;
  }

  start(): void {
    Atomics.store(this.words, STARTED, 1n);
  }

  /** Where a block starts, if any thread has stored it. */
  find(id: string): number | undefined {
    const slot = this.slotOf(id);
    const mark = slot === undefined ? 0n : Atomics.load(this.words, slot + 1);
    return mark > 0n ? Number(mark) - 1 : undefined;
  }

  /** Returns where the block starts, or undefined where there is no room for it. */
  store(id: string, samples: Samples, { blockWidth, blockHeight }: Plane): number | undefined {
    const slot = this.slotOf(id);
    const known = this.find(id);
    if (slot === undefined || known !== undefined || !this.hasRoom) return known;
    const size = samples.BYTES_PER_ELEMENT;
    const [rowBytes, sliceRowBytes] = [blockWidth * size, SLICE_COLUMNS * size];
    const sliceBytes = blockHeight * sliceRowBytes;
    const slices = Math.ceil(blockWidth / SLICE_COLUMNS);
    const source = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
    try {
      const { bavail, blocks, bsize } = statfsSync(this.shared.folder);
      this.hasRoom = bavail * bsize - slices * sliceBytes > Math.min(RESERVE_BYTES, (blocks * bsize) / 4);
      const place = Number(Atomics.add(this.words, LENGTH, BigInt(slices * sliceBytes)));
      const bytes = this.buffer(sliceBytes);
      for (let slice = 0; slice < slices && this.hasRoom; slice++) {
        const length = Math.min(sliceRowBytes, rowBytes - slice * sliceRowBytes);
        for (let from = slice * sliceRowBytes, to = 0; from < source.length; from += rowBytes, to += sliceRowBytes) {
          bytes.set(source.subarray(from, from + length), to);
        }
        this.hasRoom = writeSync(this.open(), bytes, 0, sliceBytes, place + slice * sliceBytes) === sliceBytes;
      }
      if (!this.hasRoom) return undefined;
      // Two threads may both store a block. Their copies are the same, so it does not matter whose is found.
      Atomics.store(this.words, slot + 1, BigInt(place + 1));
      return place;
    } catch (error) {
      if (systemCode(error) === undefined) throw error;
      this.hasRoom = false;
      return undefined;
    }
  }

  /** Rows of a block's slices, counted down one slice after another. They hold until the next call. */
  readRows(place: number, type: SampleType, first: number, count: number): Samples {
    const rowBytes = SLICE_COLUMNS * type.BYTES_PER_ELEMENT;
    const bytes = this.buffer(count * rowBytes);
    let filled: number;
    try {
      filled = readSync(this.open(), bytes, 0, count * rowBytes, place + first * rowBytes);
    } catch (error) {
      throw fileError(error, this.path, "read");
    }
    if (filled < count * rowBytes) {
      throw new GroundgridError(
        "IO_ERROR",
        `${this.path} was cleared while it was in use. Set TMPDIR to another folder.`,
      );
    }
    if (!(this.view instanceof type)) this.view = new type(bytes.buffer, 0, bytes.length / type.BYTES_PER_ELEMENT);
    return this.view;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    if (this.isOwner) removeTemporary(this.shared.folder);
  }

  private open(): number {
    this.descriptor ??= openSync(this.path, "r+");
    return this.descriptor;
  }

  private buffer(length: number): Uint8Array {
    if (this.bytes.length < length) this.view = this.bytes = new Uint8Array(length);
    return this.bytes;
  }

  /** The word that holds a name's hash, claimed now if need be. The next one is its place plus 1, or 0. */
  private slotOf(id: string): number | undefined {
    const { createHash } = loadPackage("node:crypto") as typeof Crypto;
    const digest = createHash("sha256").update(id).digest();
    const hash = digest.readBigInt64LE(0) | 1n;
    for (let probe = 0; probe < MOST_PROBES; probe++) {
      const slot = TABLE + 2 * ((digest.readUInt32LE(8) + probe) % SLOTS);
      const found = Atomics.compareExchange(this.words, slot, 0n, hash);
      if (found === 0n || found === hash) return slot;
    }
    this.hasRoom = false;
    return undefined;
  }
}
