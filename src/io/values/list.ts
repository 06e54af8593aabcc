import { grown } from "../../core/grown.js";
import { ByteWriter } from "../files/byte-writer.js";
import { readNumber } from "../json/read-number.js";
import { COMMA, LETTER_N, LETTER_T, MINUS, OPEN_BRACKET, POINT, QUOTE, ZERO } from "../json/scan.js";
import { POWERS_OF_TEN } from "../text/decimal.js";

const NINE = 0x39;

/** The place of a value that has no text in a {@link Values}. */
export const NUMBER = -1;
export const NULL = -2;
export const TRUE = -3;
export const FALSE = -4;
/** Left in the JSON that the others were read from. */
export const UNREAD = -5;

/** Values that become JavaScript's, or a table's cells, with little reading or spelling. */
export interface Values {
  /** NaN for text. */
  numbers: Float64Array;
  /** Which of the texts each value is, or else what it is. A number has its digits as a text, if JavaScript may spell it otherwise. */
  places: Int32Array;
  /** The texts as a JSON array, so that one call makes all the strings. Slices would keep their whole parent alive. */
  bytes: Buffer;
  /** Where each text's first quote is, and then where another's would be. */
  starts: Int32Array;
}

/** Gathers {@link Values}. Call `reserve` before adding some. */
export class ValueList {
  readonly out = new ByteWriter();
  private count = 0;
  private numbers = new Float64Array(1024);
  private places = new Int32Array(1024);
  private starts = new Int32Array(1025);
  private texts = 0;

  begin(): void {
    this.count = this.texts = this.out.length = 0;
    this.out.byte(OPEN_BRACKET);
    this.starts[0] = 1;
  }

  /** They hold until the next {@link begin}. */
  end(): Values {
    const { out, count } = this;
    // The blanks are for readers of whole words.
    out.text('""]    ');
    return {
      numbers: this.numbers.subarray(0, count),
      places: this.places.subarray(0, count),
      bytes: out.bytes.subarray(0, out.length),
      starts: this.starts.subarray(0, this.texts + 1),
    };
  }

  reserve(more: number): void {
    if (this.count + more <= this.places.length) return;
    const size = 2 * (this.count + more);
    this.numbers = grown(this.numbers, size);
    this.places = grown(this.places, size);
    this.starts = grown(this.starts, size + 1);
  }

  add(place: number, number: number): void {
    this.numbers[this.count] = number;
    this.places[this.count++] = place;
  }

  /** Adds the JSON string that has just been written to `out`. `number` is its value, if it is a number's digits. */
  addText(number: number): void {
    this.out.byte(COMMA);
    this.add(this.texts++, number);
    this.starts[this.texts] = this.out.length;
  }

  /** Adds a JSON value that is not nested. It is copied in whole words, so the bytes must go on for four past it. */
  addJson(bytes: Buffer, view: DataView, start: number, end: number): void {
    const { numbers, count, out } = this;
    const first = bytes[start];
    const quote = first === QUOTE ? 1 : 0;
    if (first > NINE) this.add(first === LETTER_N ? NULL : first === LETTER_T ? TRUE : FALSE, Number.NaN);
    else if (!quote && readShortest(bytes, start, end, numbers, count)) this.places[this.count++] = NUMBER;
    else {
      // One that is too large is left there as an infinity.
      if (!quote) readNumber(bytes, view, start, numbers, count);
      const size = end - start - 2 * quote;
      out.reserve(size + 8);
      const { view: to, length } = out;
      for (let i = 0; i < size; i += 4) to.setInt32(length + 1 + i, view.getInt32(start + quote + i, true), true);
      to.setUint8(length, QUOTE);
      to.setUint8(length + size + 1, QUOTE);
      out.length += size + 2;
      this.addText(quote ? Number.NaN : numbers[count]);
    }
  }
}

/** Reads a JSON number into `values[index]`, if JavaScript is sure to spell it as it stands. */
function readShortest(bytes: Buffer, start: number, end: number, values: Float64Array, index: number): boolean {
  if (end - start > 15) return false;
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = end - 1;
  let digits = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO) point = at;
    else return false;
  }
  // Both are exact, so the division rounds correctly.
  const size = digits / POWERS_OF_TEN[end - 1 - point];
  values[index] = first > start ? -size : size;
  return point === end - 1 ? first === start || size > 0 : bytes[end - 1] !== ZERO && size >= 1e-6;
}
