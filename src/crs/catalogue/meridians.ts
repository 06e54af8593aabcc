/** The prime meridians that have names, in degrees east of Greenwich, as EPSG defines them. */
export const MERIDIANS: [name: string, degrees: number][] = [
  ["Greenwich", 0],
  ["Paris", 2.33722917],
  ["Ferro", -17.6666666666667],
  ["Lisbon", -9.13190611111111],
  ["Bogota", -74.0809166666667],
  ["Madrid", -3.687375],
  ["Rome", 12.4523333333333],
  ["Bern", 7.43958333333333],
  ["Jakarta", 106.807719444444],
  ["Brussels", 4.367975],
  ["Stockholm", 18.0582777777778],
  ["Athens", 23.7163375],
  ["Oslo", 10.7229166666667],
  ["Copenhagen", 12.577875],
];

export function meridianName(degrees: number): string | undefined {
  return MERIDIANS.find(([, each]) => Math.abs(each - degrees) < 1e-8)?.[0];
}
