import { peek } from "../files/byte-source.js";
import { iconv, requireCharset, UTF8, wideCharset } from "./charsets.js";

export interface DecodeOptions {
  /** The code page that the user named. A byte-order mark overrules it. */
  encoding?: string;
  /** Hears the code page that was taken. */
  onCharset?: (charset: string) => void;
}

/**
 * Text as UTF-8 without a byte-order mark. Bytes that nothing marks as another encoding pass unchecked and uncopied:
 * each reader decides what to do with invalid UTF-8, where it can name the feature or the row.
 */
export async function* decodeText(pieces: AsyncIterable<Buffer>, options: DecodeOptions = {}): AsyncGenerator<Buffer> {
  const named = options.encoding === undefined ? UTF8 : requireCharset(options.encoding);
  const [head, all] = await peek(pieces, 4);
  const marked = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf;
  const charset = marked ? UTF8 : (wideCharset(head) ?? named);
  options.onCharset?.(charset);

  if (charset === UTF8) {
    let skip = marked ? 3 : 0;
    for await (const piece of all) {
      yield skip > 0 ? piece.subarray(skip) : piece;
      skip = 0;
    }
    return;
  }
  const decoder = iconv().getDecoder(charset as "utf8");
  for await (const piece of all) yield Buffer.from(decoder.write(piece));
  yield Buffer.from(decoder.end() ?? "");
}
