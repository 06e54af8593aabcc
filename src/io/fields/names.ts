export interface NameRules {
  /** Shortens a name so that it fits together with a suffix of this many bytes. */
  fit?: (name: string, suffixBytes: number) => string;
  /** Names that differ only in case count as the same. */
  ignoreCase?: boolean;
  /** Whether a name needs a suffix though it is the first of its spelling. */
  isReserved?: (name: string) => boolean;
}

/** Makes names unique with `_1`, `_2` and so on. A name that is fine as it is keeps its spelling, wherever it stands. */
export function uniqueNames(names: readonly string[], rules: NameRules = {}): string[] {
  const { fit = (name: string): string => name, ignoreCase = false, isReserved } = rules;
  const key = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
  const taken = new Set([""]);
  const take = (name: string): boolean => !taken.has(key(name)) && Boolean(taken.add(key(name)));
  const kept = names.map((name) => fit(name, 0) === name && !isReserved?.(name) && take(name));
  const tried = new Map<string, number>();
  return names.map((name, i) => {
    for (let n = tried.get(name) ?? 0; !kept[i]; n++) {
      tried.set(name, n + 1);
      const suffix = n === 0 ? "" : `_${n}`;
      const candidate = (fit(name, suffix.length) || "field") + suffix;
      if ((n > 0 || !isReserved?.(candidate)) && take(candidate)) return candidate;
    }
    return name;
  });
}
