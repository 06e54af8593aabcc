import { closeSync, openSync, readSync } from "node:fs";
import type { ByteSource } from "./files/byte-source.js";
import { type Container, formatsThat, PIPE_FORMAT, traitsOfName } from "./formats.js";

/** How much of an input the formats are shown. */
const HEAD_BYTES = 16 * 1024;
/** No more need be seen after this, so a slow source of small features is not kept waiting. */
const FEATURE = /"type"\s*:\s*"Feature(Collection)?"/;

/** The first bytes, unpacked if they are gzip. They can be read again. */
export function headOf(bytes: ByteSource): Promise<Buffer> {
  return firstBytes(bytes.read(false));
}

/** Whether a file is named as a layer and is none, such as the XML that describes a layer. */
export function isMetadata(path: string): boolean {
  const isLayer = traitsOfName(path)?.layerTest?.(path);
  if (!isLayer) return false;
  const head = Buffer.alloc(HEAD_BYTES);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    return !isLayer(head.subarray(0, readSync(file, head)));
  } catch {
    return false; // Its reader will say why it cannot be read.
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export async function firstBytes(pieces: AsyncIterable<Buffer>): Promise<Buffer> {
  let head: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    head = Buffer.concat([head, piece.subarray(0, HEAD_BYTES - head.length)]);
    if (head.length >= HEAD_BYTES || FEATURE.test(head.toString("latin1"))) break;
  }
  return head;
}

/** What these bytes surely are. Any JSON passes for GeoJSON, so every other format is asked first. */
export function recognise(head: Buffer): Container | undefined {
  const known = formatsThat((traits) => traits.recognises?.(head));
  const isZip = head.subarray(0, 256).includes("PK\x03\x04") || head.subarray(0, 4).includes("PK\x05\x06");
  return known.find((name) => name !== PIPE_FORMAT) ?? known[0] ?? (isZip ? "zip" : undefined);
}

/** The best guess for bytes that have no name at all. */
export function guess(head: Buffer): Container {
  return formatsThat((traits) => traits.resembles?.(head))[0] ?? PIPE_FORMAT;
}
