// Python writes NaN, Infinity and -Infinity, which JSON does not have.

const STRING_OR_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:NaN|Infinity)/gs;

export const NON_NUMBERS = "JSON has no NaN or Infinity, so such values were read as null.";

/** The text with each such word outside a string made null, or with `quoted` made a string. */
export function respellNonNumbers(text: string, quoted = false): string {
  if (!text.includes("NaN") && !text.includes("Infinity")) return text;
  return text.replace(STRING_OR_WORD, (found) => (found[0] === '"' ? found : quoted ? `"${found}"` : "null"));
}
