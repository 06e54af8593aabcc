export interface NameRules {
  /** Shortens a name so that it fits together with a suffix of this many bytes. */
  fit?: (name: string, suffixBytes: number) => string;
  /** Names that differ only in case count as the same. */
  ignoreCase?: boolean;
  /** Names that none of these may take. */
  reserved?: readonly string[];
}

/** Makes names unique with `_1`, `_2` and so on. A name that is fine as it is keeps its spelling, wherever it stands. */
export function uniqueNames(names: readonly string[], rules: NameRules = {}): string[] {
  const { fit = (name: string): string => name, ignoreCase = false, reserved = [] } = rules;
  const key = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
  const taken = new Set(["", ...reserved].map(key));
  const take = (name: string): boolean => !taken.has(key(name)) && Boolean(taken.add(key(name)));
  const kept = names.map((name) => fit(name, 0) === name && take(name));
  return names.map((name, i) => {
    for (let n = 0; !kept[i]; n++) {
      const suffix = n === 0 ? "" : `_${n}`;
      const candidate = (fit(name, suffix.length) || "field") + suffix;
      if (take(candidate)) return candidate;
    }
    return name;
  });
}
