import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { GroundgridError } from "../../core/errors.js";
import { DEFAULT_LIMITS, type Limits, limitError } from "../../core/limits.js";
import type { GridHeader } from "../../crs/operations/request.js";
import { ShiftGrid, type Subgrid } from "../../geodesy/shift-grid.js";
import { fileError } from "../files/system-errors.js";

// NTv2 is records of 16 bytes: 11 for the file, then for each subgrid 11 more and one for each node.
const RECORD = 16;
const HEADER = 11 * RECORD;
const NODES_PER_READ = 2 ** 16;
const DEGREES_PER_UNIT = new Map([
  ["SECONDS", 1 / 3600],
  ["MINUTES", 1 / 60],
  ["DEGREES", 1],
]);

/** What an NTv2 file says of the frames that it joins. The whole file's layout is checked, but no node is read. */
export function readNtv2Header(file: string, limits: Limits = DEFAULT_LIMITS): GridHeader {
  return withFile(file, limits, (source) => {
    source.layouts();
    const { head } = source;
    return {
      file,
      from: { name: text(head, 5), a: source.double(head, 7) },
      to: { name: text(head, 6), a: source.double(head, 9) },
    };
  });
}

/** Reads an NTv2 (.gsb) shift grid in either byte order, with its subgrids. */
export function readNtv2(file: string, limits: Limits = DEFAULT_LIMITS): ShiftGrid {
  return withFile(file, limits, (source) => {
    const layouts = source.layouts();
    const grids = layouts.map((layout) => ({ ...layout.shape, shifts: source.nodes(layout), children: [] }));
    const places = new Map(layouts.map(({ name }, index) => [name, index]));
    const roots: Subgrid[] = [];
    let placed = 0;
    layouts.forEach(({ parent }, index) => {
      const siblings: Subgrid[] | undefined = parent === "NONE" ? roots : grids[places.get(parent) ?? -1]?.children;
      siblings?.push(grids[index]);
    });
    for (const pending = [...roots]; placed < pending.length; placed++) {
      for (const child of pending[placed].children) pending.push(child);
    }
    if (placed < grids.length) throw source.damaged("a subgrid names a parent that no top grid leads to");
    return new ShiftGrid(roots);
  });
}

interface Layout {
  name: string;
  parent: string;
  shape: Omit<Subgrid, "shifts" | "children">;
  /** Where its nodes start in the file. */
  start: number;
}

class Ntv2File {
  readonly head: Buffer;
  private readonly littleEndian: boolean;

  constructor(
    private readonly file: string,
    private readonly descriptor: number,
    private readonly size: number,
  ) {
    this.head = this.read(0, Math.min(HEADER, size));
    if (size < HEADER || this.head.toString("latin1", 0, 8) !== "NUM_OREC") {
      const reason = "It is neither a binary NTv2 grid nor a GeoTIFF. --shift-grid takes no NADCON or text file.";
      throw new GroundgridError("BAD_GRID_FILE", reason, { file });
    }
    this.littleEndian = this.head.readInt32LE(8) === 11;
  }

  layouts(): Layout[] {
    const { head } = this;
    if (this.integer(head, 0) !== 11 || this.integer(head, 1) !== 11) throw this.damaged("a header is not 11 records");
    const unit = DEGREES_PER_UNIT.get(text(head, 3));
    if (!unit) throw this.damaged(`its unit is ${JSON.stringify(text(head, 3))}`);
    const count = this.integer(head, 2);
    if (count < 1 || count * HEADER > this.size)
      throw this.damaged(`it claims ${count} subgrids in ${this.size} bytes`);
    const layouts: Layout[] = [];
    for (let start = HEADER; layouts.length < count; ) {
      const layout = this.layout(start, unit);
      layouts.push(layout);
      start = layout.start + RECORD * layout.shape.rows * layout.shape.columns;
      if (start > this.size) throw this.damaged(`its nodes would end at byte ${start} of ${this.size}`);
    }
    return layouts;
  }

  /** The file counts longitude westwards, and runs each row from the east. */
  nodes({ start, shape: { rows, columns } }: Layout): Float32Array {
    const shifts = new Float32Array(2 * rows * columns);
    for (let first = 0; first < rows * columns; first += NODES_PER_READ) {
      const bytes = this.read(start + RECORD * first, RECORD * Math.min(NODES_PER_READ, rows * columns - first));
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      for (let offset = 0, node = first; offset < bytes.length; offset += RECORD, node++) {
        const at = 2 * (node + columns - 1 - 2 * (node % columns));
        shifts[at] = -view.getFloat32(offset + 4, this.littleEndian);
        shifts[at + 1] = view.getFloat32(offset, this.littleEndian);
      }
    }
    return shifts;
  }

  double(header: Buffer, record: number): number {
    return this.littleEndian ? header.readDoubleLE(RECORD * record + 8) : header.readDoubleBE(RECORD * record + 8);
  }

  damaged(found: string): GroundgridError {
    const reason = `The NTv2 grid is damaged: ${found}. Get a fresh copy from its publisher.`;
    return new GroundgridError("BAD_GRID_FILE", reason, { file: this.file });
  }

  private layout(start: number, unit: number): Layout {
    const header = this.read(start, HEADER);
    const [south, north, east, west, latStep, lonStep] = [4, 5, 6, 7, 8, 9].map((i) => this.double(header, i) * unit);
    const rows = Math.round((north - south) / latStep) + 1;
    const columns = Math.round((west - east) / lonStep) + 1;
    const count = this.integer(header, 10);
    const name = text(header, 0);
    const onEarth = south > -91 && north < 91 && east > -540 && west < 540;
    if (!(onEarth && latStep > 0 && lonStep > 0 && rows > 1 && columns > 1 && rows * columns === count)) {
      throw this.damaged(`the limits and spacing of subgrid ${JSON.stringify(name)} do not give its ${count} nodes`);
    }
    const shape = { west: -west, south, lonStep, latStep, columns, rows, unit };
    return { name, parent: text(header, 1), shape, start: start + HEADER };
  }

  private integer(header: Buffer, record: number): number {
    return this.littleEndian ? header.readInt32LE(RECORD * record + 8) : header.readInt32BE(RECORD * record + 8);
  }

  private read(start: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    if (readSync(this.descriptor, bytes, 0, length, start) < length) throw this.damaged("it ends too soon");
    return bytes;
  }
}

function text(header: Buffer, record: number): string {
  const value = header.toString("latin1", RECORD * record + 8, RECORD * (record + 1));
  return value.split("\0")[0].trim().toUpperCase();
}

function withFile<T>(file: string, limits: Limits, use: (source: Ntv2File) => T): T {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    const { size } = fstatSync(descriptor);
    if (size > limits.gridBytes) throw limitError("gridBytes", limits, `The shift grid has ${size} bytes`, file);
    return use(new Ntv2File(file, descriptor, size));
  } catch (caught) {
    throw fileError(caught, file, "read");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
