const MOST_BYTES = 100;
/** Separators, what Windows refuses, what cannot be seen, and a dot that is not a decimal point, which could pass for a sidecar's. */
const UNSAFE = /[<>:"/\\|?*\p{C}\p{Zl}\p{Zp}]|(?<!\d)\.|\.(?!\d)/gu;
/** A large shapefile goes on in such files. */
const CONTINUATION = /_(part\d+)$/i;
const EXTENSION = /(\.shp(?=\.zip$))?(\.[^./\\]+)?(\.gz)?$/i;

/**
 * A file beside `path` for each value, no two of which are one on a disk that ignores case or accents' spelling. A value
 * that is fit for a name keeps its spelling before one that had to be changed.
 */
export function splitPaths(path: string, values: readonly (string | null)[]): string[] {
  const at = path.search(EXTENSION);
  const safe = values.map(safeName);
  const taken = new Set<string>();
  const take = (name: string): boolean => !taken.has(folded(name)) && Boolean(taken.add(folded(name)));
  const isKept = safe.map((name, i) => name === values[i] && take(name));
  const tried = new Map<string, number>();
  return safe.map((wanted, i) => {
    let name = wanted;
    for (let number = tried.get(wanted) ?? 2; !isKept[i] && !take(name); tried.set(wanted, ++number))
      name = `${wanted}_${number}`;
    return `${path.slice(0, at)}-${name}${path.slice(at)}`;
  });
}

function safeName(value: string | null): string {
  if (value === null || value === "") return value === null ? "null" : "empty";
  const letters = [...value.slice(0, MOST_BYTES).normalize()];
  while (Buffer.byteLength(letters.join("")) > MOST_BYTES) letters.pop();
  return letters.join("").replace(UNSAFE, "_").replace(/\s$/, "_").replace(CONTINUATION, "-$1");
}

function folded(name: string): string {
  return name.toUpperCase().toLowerCase().normalize("NFKC");
}
