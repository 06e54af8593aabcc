// Whether the columns that were written would be read back as what they are, and the .csvt that says so where not.
import { NumberText, type Value } from "../../core/attributes.js";
import type { FieldType } from "../../core/layer.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { judge, NOT_A_NUMBER, plainSpelling, spellingOf } from "./number-spelling.js";

/** Marks, beside the spellings of numbers: text that could be a number, a fraction, and an integer past 32 or 64 bits. */
const [LIKE_A_NUMBER, REAL, LONG, TOO_LONG] = [-2, -3, -4, -5];
const MARKS = [LIKE_A_NUMBER, REAL, LONG, TOO_LONG];
const TEXT = -6;
const LONG_NUMBER = 17;
const LOOKS_NUMERIC = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

/** What the cells of each column were like. An encoder gathers that for a batch, and the sink for the whole layer. */
export class WrittenTypes {
  private readonly seen: Set<number>[];
  /** What need not be added to each again: the last spelling, or TEXT. */
  private readonly latest: Int32Array;
  private readonly digits = new Uint8Array(16);

  constructor(private readonly types: readonly FieldType[]) {
    this.seen = types.map(() => new Set());
    this.latest = new Int32Array(types.length).fill(NOT_A_NUMBER);
  }

  add(column: number, value: Value | undefined): void {
    if (value instanceof NumberText) this.addNumber(column, value.text);
    else if (this.latest[column] !== TEXT && value !== null && value !== undefined && value !== "") {
      const isLikeNumber = typeof value === "string" && LOOKS_NUMERIC.test(value);
      this.seen[column].add(isLikeNumber ? LIKE_A_NUMBER : NOT_A_NUMBER);
      if (!isLikeNumber) this.latest[column] = TEXT;
    }
  }

  /** What has been added since the last call, as bytes for {@link merge}. */
  take(out: ByteWriter): Uint8Array {
    out.text(JSON.stringify(this.seen.map((seen) => [...seen])));
    for (const seen of this.seen) seen.clear();
    this.latest.fill(NOT_A_NUMBER);
    return out.take();
  }

  merge(bytes: Uint8Array): void {
    const more = JSON.parse(new TextDecoder().decode(bytes)) as number[][];
    for (const [column, marks] of more.entries()) for (const mark of marks) this.seen[column].add(mark);
  }

  get areLost(): boolean {
    return this.types.some((type, column) => {
      const seen = this.seen[column];
      if (type === "text") return seen.size > 0 && !seen.has(NOT_A_NUMBER);
      return type !== "number" || judge(new Set([...seen].filter((mark) => !MARKS.includes(mark)))) !== "numbers";
    });
  }

  /** As a `.csvt` has them. An integer that GDAL could read only as a double is text. */
  get names(): string[] {
    return this.types.map((type, column) => {
      const seen = this.seen[column];
      if (type !== "number") return NAMES[type];
      return seen.has(TOO_LONG) ? "String" : seen.has(REAL) ? "Real" : seen.has(LONG) ? "Integer64" : "Integer";
    });
  }

  private addNumber(column: number, text: string): void {
    const { digits } = this;
    let isInteger = true;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (i < digits.length) digits[i] = code;
      if (code === 0x2e || code > 0x39) isInteger = false;
    }
    const plain = text.length <= digits.length ? plainSpelling(digits, 0, text.length, 0x2e) : undefined;
    if (plain === this.latest[column] && text.length <= 9) return;
    this.latest[column] = plain ?? NOT_A_NUMBER;
    const seen = this.seen[column];
    // Whether a double keeps a long number takes long to tell, and a .csvt does no harm.
    seen.add(plain ?? (text.length > LONG_NUMBER ? NOT_A_NUMBER : spellingOf(text)));
    if (!isInteger) seen.add(REAL);
    else if (text.length > 9)
      seen.add(text.length > 18 && BigInt.asIntN(64, BigInt(text)) !== BigInt(text) ? TOO_LONG : LONG);
  }
}

export const NAMES: Readonly<Record<FieldType, string>> = {
  text: "String",
  number: "Real",
  boolean: "Integer(Boolean)",
  date: "Date",
};
