/** A name without the case, punctuation and affixes in which dialects differ. The catalogue's script folds alike. */
export function nameKey(name: string): string {
  return name
    .toLowerCase()
    .replace(/^d_|[ _]ensemble$/g, "")
    .replace(/[^a-z0-9+\u00c0-\uffff]/g, "");
}

/** The name of a CRS whose definition gives none. */
export const UNNAMED = "unknown";

/** The start of a long text, for a message. */
export function excerpt(text: string): string {
  const line = text.slice(0, 200).replace(/\s+/g, " ");
  return line.length > 60 ? `${line.slice(0, 60)}…` : line;
}
