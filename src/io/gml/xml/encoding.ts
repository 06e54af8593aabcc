import { peek } from "../../files/byte-source.js";
import { findCharset } from "../../text/charsets.js";
import { type DecodeOptions, decodeText } from "../../text/decode.js";
import { badGml } from "../faults.js";

/** XML as UTF-8. A byte-order mark goes before the user's word, and that before the text's own declaration. */
export async function* decodeXml(pieces: AsyncIterable<Buffer>, options: DecodeOptions): AsyncGenerator<Buffer> {
  const [head, all] = await peek(pieces, 256);
  let { encoding } = options;
  try {
    encoding ??= declaredCharset(head);
  } catch (error) {
    for await (const _ of all) break; // This closes the file.
    throw error;
  }
  yield* decodeText(all, { ...options, encoding });
}

function declaredCharset(head: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(head.toString("latin1", 0, 256))?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  if (name === undefined || /^(utf-?(16|32)|ucs|unicode)/i.test(name)) return undefined;
  const charset = findCharset(name);
  if (charset) return charset;
  throw badGml(`The XML declares the encoding "${name}", which is not known`, "Pass --encoding with its code page.");
}
