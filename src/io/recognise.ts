import type { ByteSource } from "./files/byte-source.js";
import { type Container, formatsThat, PIPE_FORMAT } from "./formats.js";

/** How much of an input the formats are shown. */
const HEAD_BYTES = 16 * 1024;
/** No more need be seen after this, so a slow source of small features is not kept waiting. */
const FEATURE = /"type"\s*:\s*"Feature(Collection)?"/;

/** The first bytes, unpacked if they are gzip. They can be read again. */
export async function headOf(bytes: ByteSource): Promise<Buffer> {
  let head: Buffer = Buffer.alloc(0);
  for await (const piece of bytes.read(false)) {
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
