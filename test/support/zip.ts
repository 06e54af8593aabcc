// Builds a zip byte by byte from APPNOTE.TXT.
import { crc32, deflateRawSync } from "node:zlib";

/** Each entry is [name as text or bytes, content, { method, packed }]. Names are not flagged as UTF-8. */
export function zipOf(entries) {
  const [bodies, list] = [[], []];
  let offset = 0;
  for (const [given, content, { method = 8, packed = deflateRawSync(content) } = {}] of entries) {
    const name = Buffer.from(given);
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(21, 0);
    shared.writeUInt16LE(method, 4);
    shared.writeUInt32LE(crc32(content), 10);
    shared.writeUInt32LE(packed.length, 14);
    shared.writeUInt32LE(Buffer.byteLength(content), 18);
    shared.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from("PK\x03\x04"), shared, name, packed);
    list.push(Buffer.from("PK\x01\x02\x15\0"), shared, place, name);
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(entries.length, 8);
  end.writeUInt16LE(entries.length, 10);
  end.writeUInt32LE(Buffer.concat(list).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...list, end]);
}
