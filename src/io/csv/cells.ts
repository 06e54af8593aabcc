// Writing cells so that a spreadsheet takes text as text, and undoing that.

const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@])/;
/** A signed number or angle starts like a formula, and can do no harm. */
const HARMLESS = /^'* *(?:[+-][\d.,°'"′″ ]*(?:e[+-]?\d+)?)$/i;

function isFormula(text: string): boolean {
  return FORMULA.test(text) && !HARMLESS.test(text);
}

/** Text as a cell. What would run as a formula gets an apostrophe, as does what would seem to have been given one. */
export function writeCell(text: string, delimiter: string, alwaysQuote = false): string {
  const safe = isFormula(text) ? `'${text}` : text;
  // The other usual separator is quoted too: a spreadsheet set for it would start a new cell there.
  const plain = !alwaysQuote && !safe.includes(delimiter) && !/[";\t\r\n]|,\s*[=+\-@]|^[\s#]|\s$/.test(safe);
  return plain ? safe : `"${safe.replaceAll('"', '""')}"`;
}

export function writeRow(cells: readonly string[], delimiter: string): string {
  return `${cells.map((cell) => writeCell(cell, delimiter)).join(delimiter)}\n`;
}

/** The text that {@link writeCell} was given. */
export function unguard(cell: string): string {
  return cell.charCodeAt(0) === 0x27 && isFormula(cell) ? cell.slice(1) : cell;
}

/** A cell as a message shows it. */
export function shown(cell: string): string {
  return JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);
}
