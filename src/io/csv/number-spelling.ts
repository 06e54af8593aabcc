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

/** Whether no two cells of these spellings differ and yet are one number. */
export function areNumbers(spellings: ReadonlySet<number>): boolean {
  if (spellings.has(NOT_A_NUMBER)) return false;
  const formOfDecade = new Map<number, number>();
  // How many decimals the whole numbers have, and the others. Those with an exponent are judged decade by decade.
  const groups = new Map<number, { whole: Set<number>; broken: Set<number>; isPadded: boolean }>();
  for (const each of spellings) {
    const { decade, form, decimals, ending } = partsOf(each);
    if ((formOfDecade.get(decade) ?? form) !== form) return false;
    formOfDecade.set(decade, form);
    const key = form === 0 ? -1 : decade;
    const group = groups.get(key) ?? { whole: new Set(), broken: new Set(), isPadded: false };
    groups.set(key, group);
    (ending === WHOLE ? group.whole : group.broken).add(decimals);
    group.isPadded ||= ending === PADDED;
  }
  return [...groups.values()].every(
    ({ whole, broken, isPadded }) => whole.size <= 1 && (!isPadded || broken.size === 1),
  );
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
