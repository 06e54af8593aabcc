/**
 * A series Σ aⱼ·sin 2jx of six terms, held as the polynomial P for which it equals sin 2x · P(cos 2x), lowest power
 * first. In that form it needs one sine and one cosine, for a real or a complex x. On the Earth each term is some
 * 500 times smaller than the last, so the change of basis costs no precision.
 */
export type SineSeries = Float64Array;

export const SERIES_TERMS = 6;
const SAMPLES = 16;

/** The series with the amplitudes a₁ to a₆. P is Σ aⱼ·Uⱼ₋₁, in Chebyshev polynomials of the second kind. */
export function sineSeries([a1, a2, a3, a4, a5, a6]: number[]): SineSeries {
  return Float64Array.of(a1 - a3 + a5, 2 * a2 - 4 * a4 + 6 * a6, 4 * a3 - 12 * a5, 8 * a4 - 32 * a6, 16 * a5, 32 * a6);
}

/** The series of an odd function of period π, by a discrete sine transform. */
export function fitSineSeries(fn: (x: number) => number): SineSeries {
  const amplitudes = new Array<number>(SERIES_TERMS).fill(0);
  for (let sample = 0; sample < SAMPLES; sample++) {
    const x = ((sample + 0.5) * Math.PI) / (2 * SAMPLES);
    const twiceCosine = 2 * Math.cos(2 * x);
    let before = 0;
    let term = (2 / SAMPLES) * fn(x) * Math.sin(2 * x);
    for (let j = 0; j < SERIES_TERMS; j++) {
      amplitudes[j] += term;
      [before, term] = [term, twiceCosine * term - before];
    }
  }
  return sineSeries(amplitudes);
}

/** The value of the series at the angle with this sine and cosine. */
export function sumSines(p: SineSeries, sin: number, cos: number): number {
  const t = (cos - sin) * (cos + sin);
  return 2 * sin * cos * (p[0] + t * (p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * p[5])))));
}
