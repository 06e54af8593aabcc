import Flatbush from "flatbush";
import { Role } from "../../core/batch.js";
import { type Findings, figure } from "./findings.js";
import { isRing, type Path, reordered, sizeOf } from "./item.js";
import type { Ruler } from "./ruler.js";

/** How many paths that start near one are tried as its match. */
const CANDIDATES = 16;
/** In the unit of Z, which no conversion rounds. */
const HEIGHT_TOLERANCE = 0.001;

export interface GeometryRules {
  /** In the input's CRS. */
  ruler: Ruler;
  /** In metres. */
  tolerance: number;
  /** The output has a Z for every vertex or for none. */
  fillsZ: boolean;
  holdsM: boolean;
}

/** A path of the output, laid along one of the input. */
interface Fit {
  /** The input's path, and the output's, in the same direction. */
  index: number;
  path: Path;
  reversed: boolean;
  /** By vertex of the input, the output's. Absent where they are the same. */
  partners?: number[];
  /** The largest distance in metres, and the input's vertex that has it. */
  distance: number;
  vertex: number;
}

/**
 * Compares the input's paths with those that came `back` from the output's. Rings may have been turned and sorted, and
 * edges densified. Returns the input's path for each of the output's, if they can be paired.
 */
export function comparePaths(
  input: readonly Path[],
  output: readonly Path[],
  back: readonly Path[],
  rules: GeometryRules,
  found: Findings,
): Path[] | undefined {
  const fits = input.length === back.length ? pairUp(input, back, rules) : undefined;
  if (!fits) {
    found.fail("geometry", `The input has ${describe(input)}, and the output ${describe(output)}.`);
    return undefined;
  }
  let worst = fits[0];
  for (const [i, fit] of fits.entries()) {
    if (fit.distance > worst.distance) worst = fit;
    found.measure("position", fit.distance, sizeOf(input[fit.index]));
    if (fit.partners) found.notes.add("The output is densified: each added vertex was held to its edge's geodesic.");
    compareOrdinates(input[fit.index], output[i], fit, rules, found);
  }
  if (worst && worst.distance > rules.tolerance) {
    const [x, y] = input[worst.index].xy.subarray(2 * worst.vertex);
    const where = `${worst.partners ? "at or before" : "at"} ${x}, ${y}`;
    found.fail("position", `The vertex ${where} is ${figure(worst.distance)} m off in the output.`);
  }
  return fits.map(({ index }) => input[index]);
}

function pairUp(input: readonly Path[], back: readonly Path[], rules: GeometryRules): Fit[] | undefined {
  const fits = back.map((path, i) => fitTo(input, i, path, rules));
  const isClose = (fit: Fit | undefined): boolean => fit !== undefined && fit.distance <= rules.tolerance;
  if (input.length > 1 && !fits.every(isClose)) {
    // Turning a closed ring keeps its first vertex.
    const starts = new Flatbush(input.length);
    for (const { xy } of input) starts.add(xy[0] || 0, xy[1] || 0);
    starts.finish();
    const taken = new Set(fits.flatMap((fit, i) => (isClose(fit) ? [i] : [])));
    for (const [i, path] of back.entries()) {
      if (isClose(fits[i])) continue;
      const isFree = (index: number): boolean => !taken.has(index) && (isRing(path) || index === i);
      let best: Fit | undefined;
      for (const index of starts.neighbors(path.xy[0], path.xy[1], CANDIDATES, Number.POSITIVE_INFINITY, isFree)) {
        best = closer(best, fitTo(input, index, path, rules));
        if (isClose(best)) break;
      }
      if (!best) return undefined;
      fits[i] = best;
      taken.add(best.index);
    }
  }
  return fits.every((fit) => fit !== undefined) ? fits : undefined;
}

function closer(a: Fit | undefined, b: Fit | undefined): Fit | undefined {
  return a && (!b || a.distance <= b.distance) ? a : b;
}

function fitTo(input: readonly Path[], index: number, path: Path, { ruler }: GeometryRules): Fit | undefined {
  const original = input[index];
  const [size, added] = [sizeOf(path), sizeOf(path) - sizeOf(original)];
  if (isRing(path) ? !isRing(original) : path.role !== original.role) return undefined;
  if (added < 0 || (added > 0 && (path.role === Role.Points || sizeOf(original) < 2))) return undefined;
  const turned = (): Path => reordered(path, size, (i) => size - 1 - i);
  if (added > 0) {
    const forwards = { index, path, reversed: false, ...alongDensified(original, path, ruler) };
    if (!isRing(path)) return forwards;
    return closer(forwards, { index, path: turned(), reversed: true, ...alongDensified(original, turned(), ruler) });
  }

  let [forwards, backwards] = [0, 0];
  for (let i = 0; i < size && isRing(path); i++) {
    forwards += ruler.rough(original.xy, i, path.xy, i);
    backwards += ruler.rough(original.xy, i, path.xy, size - 1 - i);
  }
  const reversed = backwards < forwards;
  const fit = { index, path: reversed ? turned() : path, reversed, distance: 0, vertex: 0 };
  for (let vertex = 0; vertex < size; vertex++) {
    const distance = ruler.distance(original.xy, vertex, fit.path.xy, vertex);
    if (distance > fit.distance) [fit.distance, fit.vertex] = [distance, vertex];
  }
  return fit;
}

/** Along an edge the output's vertices come ever nearer to its end. The nearest is that end, and the others are added. */
function alongDensified(original: Path, path: Path, ruler: Ruler): Pick<Fit, "partners" | "distance" | "vertex"> {
  const fit = { partners: [] as number[], distance: 0, vertex: 0 };
  const [a, b] = [original.xy, path.xy];
  for (let i = 0, j = 0; j < sizeOf(path); j++) {
    const spare = sizeOf(path) - j - (sizeOf(original) - i);
    const isNearest = (): boolean =>
      i < sizeOf(original) - 1 && ruler.distance(a, i, b, j) <= ruler.distance(a, i, b, j + 1);
    const isOriginal = i === 0 || spare === 0 || isNearest();
    const distance = isOriginal ? ruler.distance(a, i, b, j) : ruler.offEdge(a, i, b, j);
    if (distance > fit.distance) Object.assign(fit, { distance, vertex: i });
    if (isOriginal) fit.partners[i++] = j;
  }
  return fit;
}

function compareOrdinates(original: Path, written: Path, fit: Fit, rules: GeometryRules, found: Findings): void {
  if (!(original.z || original.m || written.z || written.m)) return;
  const { path, partners, reversed } = fit;
  const shown = (value: number): string => (Number.isNaN(value) ? "none" : String(value));
  let failure: string | undefined;
  for (let i = 0; i < sizeOf(original); i++) {
    const j = partners?.[i] ?? i;
    const [z, zBack, m, mBack] = [original.z?.[i], path.z?.[j], original.m?.[i], path.m?.[j]].map(
      (value) => value ?? Number.NaN,
    );
    const at = (): string => `at ${original.xy[2 * i]}, ${original.xy[2 * i + 1]}`;
    const isFilled = rules.fillsZ && written.z?.[reversed ? sizeOf(path) - 1 - j : j] === 0;
    if (!Number.isNaN(z)) found.measure("height", Math.abs(z - zBack));
    if (Number.isNaN(z) ? !(Number.isNaN(zBack) || isFilled) : !(Math.abs(z - zBack) <= HEIGHT_TOLERANCE)) {
      failure ??= `Z ${at()} is ${shown(z)} in the input, and comes back from the output as ${shown(zBack)}.`;
    }
    if (Object.is(m + 0, mBack + 0)) continue;
    if (!rules.holdsM && Number.isNaN(mBack)) found.unchecked.add("M values: the output has no place for them.");
    else failure ??= `M ${at()} is ${shown(m)} in the input, and ${shown(mBack)} in the output.`;
  }
  if (failure) found.fail("height", failure);
}

function describe(paths: readonly Path[]): string {
  const count = (number: number, one: string, many = `${one}s`): string => `${number} ${number === 1 ? one : many}`;
  const vertices = paths.reduce((sum, path) => sum + sizeOf(path), 0);
  if (paths.length === 0) return "no geometry";
  if (paths.every(({ role }) => role === Role.Points)) return count(vertices, "point");
  const noun = paths.every(isRing) ? "ring" : paths.some(isRing) ? "part" : "line";
  return `${count(paths.length, noun)} of ${count(vertices, "vertex", "vertices")}`;
}
