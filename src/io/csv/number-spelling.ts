// Whether a column's cells can be numbers. They can if no two that differ could be the same number, as 12.1 and 12.10
// are. That is told from the ways in which they are spelt, so that no cell needs to be remembered.

/** A cell that is no number, or one that a double would change. */
export const NOT_A_NUMBER = -1;

/** How a fraction ends: there is none or only zeros, in another digit, or in a zero after another digit. */
const [WHOLE, TRIMMED, PADDED] = [0, 1, 2];
/** The digits that any double keeps. */
const SAFE_DIGITS = 15;

const MOST_DECIMALS = 127;
const LEAST_DECADE = -400;
const PARTS = /^-?(\d+)(?:\.(\d+))?(e[+-]?\d+)?$/i;
/** As programs write an exponent. `12E3` and `7E2` are the names of map sheets. */
const SCIENTIFIC = /^-?[1-9](?:\.\d+e|e(?=[+-]))|^0(?:\.0+)?e[+-]0+$/i;

/** One number for all that are spelt alike. `decade` is the power of ten of the first digit, and `form` 0 or that of the exponent. */
function spelling(decade: number, decimals: number, ending: number, form = 0): number {
  return (((decade - LEAST_DECADE) * 16 + form) * (MOST_DECIMALS + 1) + decimals) * 4 + ending;
}

/** A whole number that ends in its decimal mark, as `12.` does. */
export const BARE_MARK: number = spelling(LEAST_DECADE, MOST_DECIMALS, WHOLE);

/** The spelling of a JSON number. */
export function spellingOf(text: string): number {
  const [, whole, fraction = "", exponent = ""] = PARTS.exec(text) ?? [];
  if (whole === undefined || fraction.length > MOST_DECIMALS || text === "-0") return NOT_A_NUMBER;
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (exponent ? !SCIENTIFIC.test(text) : digits.length - first > SAFE_DIGITS && !isKept(text, fraction.length))
    return NOT_A_NUMBER;
  const decade = first < 0 ? LEAST_DECADE : whole.length - 1 - first + Number(exponent.slice(1));
  if (first >= 0 && Math.abs(decade) > 307) return NOT_A_NUMBER;
  const ending = /^0*$/.test(fraction) ? WHOLE : fraction.endsWith("0") ? PADDED : TRIMMED;
  const traits = [/^E/, /\+/, /e[+-]?0/i].reduce((bits, trait) => 2 * bits + Number(trait.test(exponent)), 0);
  return spelling(decade, fraction.length, ending, exponent ? 1 + traits : 0);
}

/**
 * What a column of these spellings is. It is text where zeros that end a fraction could mean something. Otherwise one number
 * may yet be spelt two ways: a whole one (12 and 12.0), or any (1e+05 and 100000). Only the values can tell that.
 */
export function judge(
  spellings: ReadonlySet<number>,
): "text" | "numbers" | "unless wholes repeat" | "unless any repeat" {
  if (spellings.has(NOT_A_NUMBER)) return "text";
  const all = [...spellings].map(partsOf);
  const decimalsOf = (some: typeof all): number => new Set(some.map(({ decimals }) => decimals)).size;
  const isUneven = (some: typeof all): boolean =>
    some.some(({ ending }) => ending === PADDED) && decimalsOf(some.filter(({ ending }) => ending !== WHOLE)) > 1;
  const wholesVary = (some: typeof all): boolean => decimalsOf(some.filter(({ ending }) => ending === WHOLE)) > 1;
  const plain = all.filter(({ form }) => form === 0);
  if (isUneven(plain)) return "text";
  for (const decade of new Set(all.filter(({ form }) => form > 0).map((each) => each.decade))) {
    const alike = all.filter((each) => each.decade === decade);
    if (alike.some(({ form }) => form !== alike[0].form) || isUneven(alike) || wholesVary(alike))
      return "unless any repeat";
  }
  return wholesVary(plain) ? "unless wholes repeat" : "numbers";
}

function partsOf(each: number): { decade: number; form: number; decimals: number; ending: number } {
  return { decade: each >> 13, form: (each >> 9) & 15, decimals: (each >> 2) & MOST_DECIMALS, ending: each & 3 };
}

/** Whether a long number is what some program printed of a double. A long integer is a key, and every digit counts. */
function isKept(text: string, decimals: number): boolean {
  const value = Number(text);
  if (decimals === 0) return Number.isSafeInteger(value);
  return String(value) === text.replace(/\.?0+$/, "") || (decimals <= 100 && value.toFixed(decimals) === text);
}

/**
 * {@link spellingOf} for plain numbers of few digits, straight from their bytes. `mark` is the decimal mark. Undefined
 * for all else.
 */
export function plainSpelling(bytes: Uint8Array, start: number, end: number, mark: number): number | undefined {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  let point = end;
  let leading = -1;
  let last = -1;
  for (let at = first; at < end; at++) {
    const byte = bytes[at];
    if (byte > 0x30 && byte <= 0x39) {
      if (leading < 0) leading = at;
      last = at;
    } else if (byte === mark && point === end) point = at;
    else if (byte !== 0x30) return undefined;
  }
  if (point === first || point === end - 1 || end - first > SAFE_DIGITS) return undefined;
  if (bytes[first] === 0x30 && point > first + 1) return undefined;
  const decimals = point === end ? 0 : end - point - 1;
  if (leading < 0) return first > start ? undefined : spelling(LEAST_DECADE, decimals, WHOLE);
  const ending = last < point ? WHOLE : last === end - 1 ? TRIMMED : PADDED;
  return spelling(leading < point ? point - leading - 1 : point - leading, decimals, ending);
}
