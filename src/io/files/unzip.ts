import { join } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import type { OpenOptions } from "../format.js";
import { READ_SIDECARS } from "../shapefile/sidecars.js";
import { FREE_EXPANSION } from "./byte-source.js";
import { writePieces } from "./output-file.js";
import { fileError } from "./system-errors.js";
import { removeQuietly } from "./temporary.js";
import { type Archive, type Member, openArchive } from "./zip/archive.js";
import { chooseLayer, isZip, suffice, withoutMetadata } from "./zip/choose.js";

const SIDECARS = [...READ_SIDECARS, "csvt"].map((extension) => `.${extension}`);
/** How many zips deep a layer may lie. A zip can be made to hold itself. */
const DEEPEST = 4;
const MOST_ZIPS = 10_000;

/** Unpacks one layer of a zip into `folder`, and returns its path there, its name in the zip, and the layer to take from it. */
export async function unzipLayer(
  path: string,
  layer: string | undefined,
  folder: string,
  options: OpenOptions,
): Promise<[path: string, name: string, within?: string]> {
  const { label } = options;
  const unpacker = new Unpacker(folder, options);
  try {
    const members = await unpacker.list(path, layer);
    const [main, within] = await chooseLayer(members, layer, options);
    const extension = (/\.\w+(\.gz)?$/i.exec(main.name)?.[0] ?? "").toLowerCase();
    const stem = main.name.slice(0, -extension.length).toLowerCase();

    // Under names of our own, so that nothing in the zip decides where a file is written.
    for (const ending of [extension, ...SIDECARS, `${extension}.crs.json`, `${extension}.csvt`, `${extension}-wal`]) {
      const member = ending === extension ? main : members.find(({ name }) => name.toLowerCase() === stem + ending);
      if (member) await unpacker.unpack(member, `layer${ending}`);
    }
    return [join(folder, `layer${extension}`), main.name, within];
  } catch (caught) {
    const error = fileError(caught, label, "read");
    if (error instanceof GroundgridError) throw error;
    const found = (error as Error).message.replace(/\.$/, "");
    throw new GroundgridError(
      "BAD_ARCHIVE",
      `${label} cannot be read as a zip (${found}). Get a whole copy, or unpack it first.`,
      { file: label },
    );
  } finally {
    await unpacker.close();
  }
}

/** Takes files out of a zip and the zips in it. The limit on expansion holds for each file, and for all together. */
class Unpacker {
  private outer: Archive | undefined;
  private readonly inner: string[] = [];
  private unpacked = 0;

  constructor(
    private readonly folder: string,
    private readonly options: OpenOptions,
  ) {}

  /** The zip's files. Those of an inner zip are named `inner.zip/file`, and are sought only if the others won't do. */
  async list(path: string, wanted: string | undefined): Promise<Member[]> {
    this.outer = await this.open(path);
    let all = await withoutMetadata(this.outer.members);
    for (let depth = 1, zips = all.filter(isZip); zips.length > 0 && !suffice(all, wanted); depth++) {
      if (depth === DEEPEST || this.inner.length + zips.length > MOST_ZIPS)
        throw new Error(`its zips lie over ${DEEPEST} deep, or number over ${MOST_ZIPS}`);
      const named = zips.filter(({ name }) => wanted?.toLowerCase().startsWith(name.toLowerCase()));
      const found: Member[][] = [];
      for (const zip of named.length > 0 ? named : zips) found.push(await this.membersOf(zip));
      all = all.concat(found.flat());
      zips = found.flat().filter(isZip);
    }
    return all;
  }

  async unpack({ name, size, packedSize, read }: Member, as: string): Promise<string> {
    const { label, limits, signal } = this.options;
    this.unpacked += size;
    const own = size > FREE_EXPANSION ? size / packedSize : 0;
    const whole = this.unpacked > FREE_EXPANSION ? this.unpacked / (this.outer as Archive).size : 0;
    const expansion = Math.max(own, whole);
    if (expansion > limits.expansion)
      throw limitError("expansion", limits, `${name} would expand ${Math.round(expansion)} times`, label);
    return writePieces(read(), join(this.folder, as), signal);
  }

  async close(): Promise<void> {
    await this.outer?.close();
    this.inner.forEach(removeQuietly);
  }

  /** An inner zip is open only while it is read, since there may be thousands. */
  private async membersOf(zip: Member): Promise<Member[]> {
    const path = await this.unpack(zip, `inner-${this.inner.length}.zip`);
    this.inner.push(path);
    const open = (): Promise<Archive> => this.open(path);
    async function* read(index: number): AsyncGenerator<Buffer> {
      const again = await open();
      try {
        yield* again.members[index].read();
      } finally {
        await again.close();
      }
    }
    const { members, close } = await open();
    await close();
    return withoutMetadata(
      members.map((member, index) => ({ ...member, name: `${zip.name}/${member.name}`, read: () => read(index) })),
    );
  }

  private open(path: string): Promise<Archive> {
    return openArchive(path, this.options.label, this.options.encoding);
  }
}
