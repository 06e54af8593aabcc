import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { replacementMessage } from "../fields/replaced.js";

/** A column's name in lower case without blanks or punctuation, and any unit that follows it in brackets. */
function parseName(name: string): { key: string; unit: string } {
  const bracket = /[([]([^()[\]]*)[)\]]\s*$/.exec(name);
  const squeezed = (text: string): string => text.toLowerCase().replace(/[\s_.#\ufeff-]/g, "");
  return { key: squeezed(name.slice(0, bracket?.index)), unit: squeezed(bracket?.[1] ?? "") };
}

/** A table's column names, looked up without regard to case, blanks or a unit. */
export class Header {
  private readonly keys: string[];

  constructor(readonly names: readonly string[]) {
    this.keys = names.map((name) => parseName(name).key);
  }

  has(...spellings: readonly string[]): boolean {
    return spellings.some((spelling) => this.keys.includes(parseName(spelling).key));
  }

  /** The position of the first of these spellings that is there, or -1. */
  find(...spellings: readonly string[]): number {
    for (const spelling of spellings) {
      const { key } = parseName(spelling);
      const [first, last] = [this.keys.indexOf(key), this.keys.lastIndexOf(key)];
      if (first === last && first >= 0) return first;
      if (first < 0) continue;
      const found = `Columns ${first + 1} and ${last + 1}, "${this.names[first]}" and "${this.names[last]}", both mean ${spelling}.`;
      throw new GroundgridError("BAD_CSV", `${found} Rename one.`);
    }
    return -1;
  }

  /** The unit in a column's name, or "". */
  unit(column: number): string {
    return column < 0 ? "" : parseName(this.names[column]).unit;
  }
}

export function warnOfReplacedFields(names: readonly string[], warn: Warn): void {
  if (names.length > 0) warn("FIELD_REPLACED", replacementMessage(names.join(", ")));
}
