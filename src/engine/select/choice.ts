/** Which features and fields to keep. Several filters must all hold. */
export interface Choice {
  /** A condition in the SQL of `ogr2ogr -where`. */
  where?: string;
  /** Keep the features that meet this box, which is in the input's CRS. */
  bbox?: readonly [xMin: number, yMin: number, xMax: number, yMax: number];
  /** Keep the features that meet a polygon of the layer at this path, in whatever CRS it is. */
  intersects?: string;
  /** The input's fields to keep, in this order. `new=old` renames one. */
  select?: string | readonly string[];
}

export const FILTER_OPTIONS = ["where", "bbox", "intersects"] as const;
export const CHOICE_OPTIONS = [...FILTER_OPTIONS, "select"] as const;

export function choosesAnything(choice: Choice): boolean {
  return CHOICE_OPTIONS.some((name) => choice[name] !== undefined);
}
