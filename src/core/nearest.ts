/** The known name that `word` is most likely a slip for, or undefined if none is close. Case and `_` or `-` count for nothing. */
export function nearest(word: string, names: Iterable<string>): string | undefined {
  const wanted = folded(word);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(wanted.length / 3)) + 1;
  for (const name of names) {
    const known = folded(name);
    const [short, long] = known.length < wanted.length ? [known, wanted] : [wanted, known];
    const isPart = short.length >= 3 && (long.startsWith(short) || long.endsWith(short));
    const cost = Math.min(edits(wanted, known), isPart ? 2 - short.length / long.length : Number.POSITIVE_INFINITY);
    if (cost < least && cost < long.length) [best, least] = [name, cost];
  }
  return best;
}

function folded(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, "");
}

/** How many letters must be added, dropped, changed or swapped with the next. */
function edits(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
