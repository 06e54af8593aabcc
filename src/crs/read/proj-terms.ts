import { DEGREES_PER_RADIAN } from "../../core/units.js";
import { excerpt } from "../catalogue/names.js";
import { badSyntax, unsupported } from "./refusals.js";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const SEXAGESIMAL = /^([+-]?)([\d.]+)(?:[d°](?:([\d.]+)')?(?:([\d.]+)"?)?)?([nsew]?)$/i;

/** A decimal number, or NaN. `Number` alone would take "", "0x10" and "Infinity". */
export function decimal(text: string): number {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : Number.NaN;
}

/** Degrees from any of PROJ's spellings, such as -4.5, 4d30'W and -0.0785r, or NaN. */
export function degrees(text: string): number {
  if (/r$/i.test(text)) return decimal(text.slice(0, -1)) * DEGREES_PER_RADIAN;
  const parts = SEXAGESIMAL.exec(text);
  if (!parts) return decimal(text);
  const [, sign, whole, minutes = "0", seconds = "0", side] = parts;
  if (/[d°][\d.]+[nsew]?$/i.test(text)) return degrees(text.replace(/([nsew]?)$/i, "'$1"));
  const size = decimal(whole) + decimal(minutes) / 60 + decimal(seconds) / 3600;
  return sign === "-" || /[sw]/i.test(side) ? -size : size;
}

/** The terms of a PROJ string. Each is taken once, so that whatever is left at the end is known to be unread. */
export class ProjTerms {
  readonly #terms = new Map<string, string>();

  constructor(text: string) {
    const words = text.split("=").map((part) => part.trim());
    for (const word of words.join("=").split(/\s+/)) {
      const [, key, value = ""] = /^\+?(\w+)(?:=(.+))?$/.exec(word) ?? [];
      if (!key) throw badSyntax(`The PROJ string has "${excerpt(word)}" where a term such as +lon_0=3 should be.`);
      const name = key === "k" ? "k_0" : key;
      const earlier = this.#terms.get(name) ?? value;
      if (earlier !== value) throw badSyntax(`The PROJ string gives +${key} twice, as ${earlier} and ${value}.`);
      this.#terms.set(name, value);
    }
  }

  get remaining(): string[] {
    return [...this.#terms.keys()];
  }

  /** A term's value, which is empty for a flag. */
  text(key: string): string | undefined {
    const value = this.#terms.get(key);
    this.#terms.delete(key);
    return value;
  }

  number(key: string, read: (text: string) => number = decimal): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const value = read(text);
    if (Number.isNaN(value)) throw badSyntax(`+${key} needs a number, and has "${excerpt(text)}".`);
    return value;
  }

  choice<T>(key: string, choices: Map<string, T>): T | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const found = [...choices].find(([name]) => name.toLowerCase() === text.toLowerCase());
    if (!found)
      throw unsupported(`+${key}=${excerpt(text)} is not known. These are: ${[...choices.keys()].join(", ")}.`);
    return found[1];
  }
}
