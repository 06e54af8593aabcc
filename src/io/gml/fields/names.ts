/**
 * A readable name for each path, and no two alike. It is the last element's, with its attribute's if it has one, as in
 * `areaValue_uom`. Where that is shared, the elements around it are put before it, one by one.
 */
export function namesOf(paths: readonly (readonly string[])[]): string[] {
  const choices = paths.map(choicesOf);
  const levels = paths.map(() => 0);
  const nameOf = (i: number): string => choices[i][levels[i]];
  for (let isChanged = true; isChanged; ) {
    isChanged = false;
    const users = new Map<string, number>();
    for (const name of levels.map((_, i) => nameOf(i))) users.set(name, (users.get(name) ?? 0) + 1);
    for (let i = 0; i < paths.length; i++) {
      if (users.get(nameOf(i)) === 1 || levels[i] === choices[i].length - 1) continue;
      levels[i]++;
      isChanged = true;
    }
  }
  const wanted = new Set(levels.map((_, i) => nameOf(i)));
  const taken = new Set<string>();
  return levels.map((_, i) => {
    let name = nameOf(i);
    for (let number = 2; taken.has(name) || (name !== nameOf(i) && wanted.has(name)); number++) {
      name = `${nameOf(i)}_${number}`;
    }
    taken.add(name);
    return name;
  });
}

/** From the shortest to the longest. */
function choicesOf(path: readonly string[]): string[] {
  if (path.length === 0) return ["geometry"];
  if (path.length === 1 && path[0] === "@gml:id") return ["gml_id"];
  const own = path.length > 1 && path[path.length - 1][0] === "@" ? 2 : 1;
  // In GML, properties alternate with the objects that they hold, whose capitalised names add nothing.
  const steps = path.filter((step, i) => i >= path.length - own || i % 2 === 0 || !/^(gml:)?\p{Lu}/u.test(step));
  const words = steps.map((step) => step.replace(/^@?(gml:)?/, ""));
  const choices = words.slice(own - 1).map((_, more) => words.slice(-own - more).join("_"));
  return /^@?gml:/.test(steps[0]) ? [...choices, `gml_${words.join("_")}`] : choices;
}
