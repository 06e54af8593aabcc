/** One linearised observation, divided by its standard deviation: Σ coefficient · correction = misclosure. */
export interface Equation {
  unknowns: number[];
  coefficients: number[];
  misclosure: number;
}

/** A pivot this far below its diagonal entry is rounding, and its unknown is not determined. */
const SINGULAR = 1e-11;

/**
 * The normal equations as L·D·Lᵀ, keeping each row only from its first entry. Numbered by reverse Cuthill-McKee, a
 * network's rows are short, so that time grows about with the square of its size, where a dense solver's grows with the cube.
 */
export class Normals {
  /** Where each unknown stands in the matrix. */
  private readonly place: Int32Array;
  private readonly first: Int32Array;
  /** `rows[i][j - first[i]]` is entry (i, j), for j up to i. */
  private readonly rows: Float64Array[];
  private singular: number[] = [];

  constructor(size: number, equations: readonly Equation[]) {
    this.place = reverseCuthillMcKee(size, equations);
    this.first = Int32Array.from(this.place.keys());
    for (const { unknowns } of equations) {
      const places = unknowns.map((unknown) => this.place[unknown]);
      for (const i of places) this.first[i] = Math.min(this.first[i], ...places);
    }
    this.rows = Array.from(this.first, (first, i) => new Float64Array(i - first + 1));
  }

  /** The least-squares corrections, by unknown. Those that the equations leave free get 0: see {@link freedoms}. */
  solve(equations: readonly Equation[]): Float64Array {
    const { rows, first, place } = this;
    const x = new Float64Array(rows.length);
    for (const row of rows) row.fill(0);
    for (const { unknowns, coefficients, misclosure } of equations) {
      for (const [p, unknown] of unknowns.entries()) {
        const i = place[unknown];
        x[i] += coefficients[p] * misclosure;
        for (const [q, other] of unknowns.entries()) {
          if (place[other] <= i) rows[i][place[other] - first[i]] += coefficients[p] * coefficients[q];
        }
      }
    }
    this.factor();
    for (const [i, row] of rows.entries()) for (let j = first[i]; j < i; j++) x[i] -= row[j - first[i]] * x[j];
    for (const [i, row] of rows.entries()) x[i] /= row[i - first[i]];
    return this.backSubstitute(x);
  }

  /** After `solve`: motions of the unknowns that change no equation. None, where the solution is unique. */
  *freedoms(): Generator<Float64Array> {
    for (const i of this.singular) {
      const x = new Float64Array(this.rows.length);
      x[i] = 1;
      yield this.backSubstitute(x);
    }
  }

  /** After `solve`: the inverse, for any two unknowns that share an equation (Takahashi's recurrence). */
  covariance(): (a: number, b: number) => number {
    const { rows, first, place } = this;
    const inverse = rows.map((row) => new Float64Array(row.length));
    const below = rows.map((): number[] => []);
    for (const i of rows.keys()) for (let j = first[i]; j < i; j++) below[j].push(i);
    for (let j = rows.length - 1; j >= 0; j--) {
      const reach = below[j];
      const column = Float64Array.from(reach, (i) => rows[i][j - first[i]]);
      const sums = new Float64Array(reach.length);
      for (let p = 0; p < reach.length; p++) {
        const [row, start] = [inverse[reach[p]], first[reach[p]]];
        let sum = row[reach[p] - start] * column[p];
        for (let q = 0; q < p; q++) {
          sum += row[reach[q] - start] * column[q];
          sums[q] += row[reach[q] - start] * column[p];
        }
        sums[p] += sum;
      }
      let diagonal = 1 / rows[j][j - first[j]];
      for (const [p, i] of reach.entries()) {
        inverse[i][j - first[i]] = -sums[p];
        diagonal += sums[p] * column[p];
      }
      inverse[j][j - first[j]] = diagonal;
    }
    return (a, b) => {
      const [i, j] = [Math.max(place[a], place[b]), Math.min(place[a], place[b])];
      return inverse[i][j - first[i]];
    };
  }

  private factor(): void {
    const { rows, first } = this;
    this.singular = [];
    for (const [i, row] of rows.entries()) {
      const start = first[i];
      for (let j = start; j < i; j++) {
        const [other, otherStart] = [rows[j], first[j]];
        let sum = 0;
        for (let k = Math.max(start, otherStart); k < j; k++) sum += row[k - start] * other[k - otherStart];
        row[j - start] -= sum;
      }
      let pivot = row[i - start];
      for (let j = start; j < i; j++) {
        const l = row[j - start] / rows[j][j - first[j]];
        pivot -= l * row[j - start];
        row[j - start] = l;
      }
      // An infinite pivot holds its unknown at 0, and lets the rest go on.
      if (!(pivot > SINGULAR * row[i - start])) {
        this.singular.push(i);
        pivot = Number.POSITIVE_INFINITY;
      }
      row[i - start] = pivot;
    }
  }

  private backSubstitute(x: Float64Array): Float64Array {
    const { rows, first } = this;
    for (let i = rows.length - 1; i > 0; i--) for (let j = first[i]; j < i; j++) x[j] -= rows[i][j - first[i]] * x[i];
    return Float64Array.from(this.place, (i) => x[i]);
  }
}

/** A place for each unknown that keeps those of one equation close together. */
function reverseCuthillMcKee(size: number, equations: readonly Equation[]): Int32Array {
  const neighbours = Array.from({ length: size }, () => new Set<number>());
  for (const { unknowns } of equations) for (const a of unknowns) for (const b of unknowns) neighbours[a].add(b);
  const sorted = neighbours.map((set) => [...set].sort((a, b) => neighbours[a].size - neighbours[b].size));
  const outwardsFrom = (start: number): number[] => {
    const reached = new Set([start]);
    for (const unknown of reached) for (const next of sorted[unknown]) reached.add(next);
    return [...reached];
  };
  const place = new Int32Array(size).fill(-1);
  let next = size;
  for (let unknown = 0; unknown < size; unknown++) {
    if (place[unknown] >= 0) continue;
    for (const member of outwardsFrom(outwardsFrom(unknown).at(-1) as number)) place[member] = --next;
  }
  return place;
}
