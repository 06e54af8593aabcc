/** A CRS as plain data, so that it can travel with a layer, to a thread or through a queue. `src/crs` gives it meaning. */
export interface Crs {
  name: string;
  /** Its registered code, such as "EPSG:25830". */
  id?: string;
  /** Absent where the definition names no datum. */
  frame?: Frame;
  /** The frame's true ellipsoid. Absent only where the definition names neither a datum nor an ellipsoid. */
  ellipsoid?: Ellipsoid;
  /** Degrees east of Greenwich from which longitudes, the projection's too, are counted. Absent: 0. */
  primeMeridian?: number;
  /** Absent for longitude and latitude. */
  projection?: ProjectionSpec;
  /** The unit of x and y: `size` is in metres on a grid, and in degrees otherwise. */
  unit: Unit;
  /** Where x and y point on a grid, such as "wn" for west and north. Absent: east and north. */
  axes?: Axes;
  /** The decimal year at which the coordinates hold, where the definition gives one. */
  epoch?: number;
  /** What Z is. Absent where the CRS does not say. */
  vertical?: Vertical;
  /** The area of use, in degrees from Greenwich. West is greater than east across the antimeridian. */
  area?: Extent;
  /** Set where the definition states a shift and no code, so that `id` is only what the rest of it matches. */
  shiftBinds?: boolean;
  /** Where the definition's names disagree with its values: for each, a sentence that says which was taken. */
  doubts?: string[];
}

export interface Frame {
  name: string;
  /** The datum's registered code, such as "EPSG:6258". Absent for a datum that the catalogue does not know. */
  id?: string;
  /**
   * A shift to WGS 84 that the definition itself states: three translations in metres, three position-vector
   * rotations in arc-seconds, and a scale difference in ppm.
   */
  toWgs84?: number[];
  /** The shift grids to WGS 84 that the definition itself names, as in `+nadgrids`. */
  grids?: string[];
}

export type Axes = `${"e" | "w"}${"n" | "s"}` | `${"n" | "s"}${"e" | "w"}`;

export interface Ellipsoid {
  name?: string;
  /** Semi-major axis, in metres. */
  a: number;
  /** Flattening. */
  f: number;
}

export interface ProjectionSpec {
  /** The method, as in `+proj=`. */
  method: string;
  /** By their PROJ names, in degrees and metres whatever the CRS's unit. A flag such as `+south` is 1. */
  parameters: Record<string, number>;
  /** The figure that the formulas use where it is not the frame's own, such as a county's raised ellipsoid. */
  ellipsoid?: Ellipsoid;
}

export interface Unit {
  name: string;
  size: number;
}

export type HeightType = "ellipsoidal" | "orthometric" | "normal";

export interface Vertical {
  name: string;
  id?: string;
  /** The registered name of its datum, which heights in feet and in metres share. Absent where it is not known. */
  datum?: string;
  type: HeightType;
  /** `size` is in metres upwards, so it is negative for a depth. */
  unit: Unit;
}

export type Extent = [west: number, south: number, east: number, north: number];
