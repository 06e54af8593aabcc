import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { type Batch, Kind, Role } from "../../core/batch.js";
import type { Ellipsoid } from "../../core/crs.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { stringifyValue } from "../../io/json/stringify.js";
import { AREA_UNITS, type AreaUnit } from "../../reductions/area/units.js";
import { type Findings, figure } from "./findings.js";
import { isRing, type Path, sizeOf } from "./item.js";
import type { Ruler } from "./ruler.js";

/** What an area may be off by: square metres for each ring, and a share of the whole. */
const AREA_TOLERANCE = { ring: 0.002, share: 1e-9 };
/** The same for a length, in metres. */
const LENGTH_TOLERANCE = { path: 0.001, share: 1e-9 };

/** A feature's size in metres, on the ellipsoid by GeographicLib and on the grid by plane geometry. */
export interface Size {
  area: number;
  gridArea: number;
  length: number;
  gridLength: number;
  rings: number;
  /** Of the rings and lines. */
  paths: number;
  vertices: number;
  /** Of the first vertex, and how many metres north or south of it the feature may reach. */
  latitude: number;
  reach: number;
  /** Its first path among those that GeographicLib is given. */
  firstPath: number;
  /** For each: -1 for a hole, 1 for another ring or 0; its length on the grid; and how far north or south it starts. */
  parts: number[];
}

/** What the output says of a feature's size. */
export interface Claim {
  added: Members;
  height: number | undefined;
  hasGround: boolean;
  /** How far the vertices are from those that were measured. */
  rounding: number;
}

/** `all` is every value of the feature. */
export function claimOf(added: Members, all: Members, rounding: number): Claim {
  return { added, height: numberIn(all.get("h_mean")), hasGround: all.has("area_gnd"), rounding };
}

/** A recomputed value or null, how far the written one may be from it, and how much of that is the recomputation's. */
type Expected = [value: number | null, tolerance: number, doubt?: number];

/** Checks the fields that a run added. */
export class MeasureCheck {
  /** The units that have fitted every area so far. */
  private units: AreaUnit[];
  /** The added fields that cannot be recomputed from the two layers. */
  readonly passedOver = new Set<string>();

  /** `ruler` is in the output's CRS. */
  constructor(
    private readonly ruler: Ruler,
    unit?: AreaUnit,
  ) {
    this.units = unit ? [unit] : (Object.keys(AREA_UNITS) as AreaUnit[]);
  }

  get ellipsoid(): Ellipsoid {
    return this.ruler.system.ellipsoid;
  }

  get unit(): AreaUnit {
    return this.units[0];
  }

  /** Starts a feature's size with what the plane gives, and adds its paths to `lonLat` for GeographicLib. */
  begin(paths: readonly Path[], lonLat: Batch): Size {
    const { system } = this.ruler;
    const size: Size = {
      area: 0,
      gridArea: 0,
      length: 0,
      gridLength: 0,
      rings: 0,
      paths: 0,
      vertices: 0,
      latitude: 0,
      reach: 0,
      firstPath: lonLat.pathCount,
      parts: [],
    };
    for (const path of paths) {
      if (path.role === Role.Points) continue;
      const pairs = this.ruler.geodetic(path.xy);
      lonLat.reserve(sizeOf(path));
      lonLat.xy.set(pairs, 2 * lonLat.vertexCount);
      lonLat.vertexCount += sizeOf(path);
      lonLat.endPath(isRing(path) ? Role.Shell : Role.Line);
      if (size.paths++ === 0) size.latitude = pairs[1];
      const [gridArea, gridLength] = planeSize(path.xy);
      const sign = !isRing(path) ? 0 : path.role === Role.Hole ? -1 : 1;
      size.parts.push(sign, gridLength, Math.abs(pairs[1] - size.latitude) * RADIANS_PER_DEGREE * system.ellipsoid.a);
      size.gridLength += gridLength * system.metresPerUnit;
      size.vertices += sizeOf(path);
      size.rings += Math.abs(sign);
      if (sign !== 0) size.gridArea += sign * gridArea * system.metresPerUnit ** 2;
    }
    lonLat.endFeature(Kind.GeometryCollection);
    return size;
  }

  /** `geodesic` has the area and the perimeter of each path that {@link begin} added. */
  check({ added, height, hasGround, rounding }: Claim, size: Size, geodesic: Float64Array, found: Findings): void {
    for (let path = 0; path < size.paths; path++) {
      const [sign, gridLength, offset] = [size.parts[3 * path], size.parts[3 * path + 1], size.parts[3 * path + 2]];
      const perimeter = geodesic[2 * (size.firstPath + path) + 1];
      size.length += Number.isNaN(perimeter) ? gridLength : perimeter;
      size.reach = Math.max(size.reach, offset + perimeter / 2);
      if (sign !== 0) size.area += sign * Math.abs(geodesic[2 * (size.firstPath + path)]);
    }
    const expected = this.expected(size, height, rounding);
    // A ground area that is the same as the input's may be of this run, or of an earlier one.
    const bases = added.has("area_gnd") ? ["area_gnd"] : hasGround ? ["area_gnd", "area_ell"] : ["area_ell"];
    const ratios = bases.flatMap((base) => ratioTo(expected[base], size.gridArea));
    const miss = ([ppm]: Expected): number => Math.abs(Number(ppm) - (numberIn(added.get("area_ppm")) ?? 0));
    if (expected.area_grid) [expected.area_ppm] = ratios.sort((a, b) => miss(a) - miss(b));
    for (const [name, written] of added) {
      const [value, tolerance, doubt = 0] = expected[name] ?? [];
      if (value === undefined || tolerance === undefined) {
        if (written !== null) this.passedOver.add(name);
        continue;
      }
      const check = name.startsWith("len") ? "length" : "area";
      const isArea = check === "area" && name !== "area_ppm";
      const number = numberIn(written) ?? Number.NaN;
      if (isArea && value !== null && this.units.length > 1) {
        const fitting = this.units.filter((unit) => Math.abs(number * AREA_UNITS[unit] - value) <= tolerance);
        if (fitting.length > 0) this.units = fitting;
      }
      const unit = isArea ? AREA_UNITS[this.unit] : 1;
      const difference = Math.abs(number * unit - (value ?? Number.NaN));
      if (value !== null && name !== "area_ppm") found.measure(check, difference - doubt);
      if (value === null ? written === null : difference <= tolerance) continue;
      const recomputed = value === null ? "none" : Number((value / unit).toFixed(unit > 1 ? 8 : 4));
      const allowed = value === null ? "" : `, give or take ${figure(tolerance / unit)}`;
      found.fail(check, `${stringifyValue(written)} in the output, and ${recomputed} when recomputed${allowed}.`, name);
    }
  }

  private expected(size: Size, height: number | undefined, rounding: number): Record<string, Expected | undefined> {
    const { projection, ellipsoid } = this.ruler.system;
    const area = (value: number, doubt = 0): Expected => [
      size.rings > 0 ? Math.max(value, 0) : null,
      AREA_TOLERANCE.ring * size.rings + AREA_TOLERANCE.share * Math.abs(value) + rounding * size.length + doubt,
      doubt,
    ];
    const length = (value: number): Expected => [
      size.paths > 0 ? value : null,
      LENGTH_TOLERANCE.path + LENGTH_TOLERANCE.share * value + 2 * rounding * size.vertices,
    ];
    const fields: Record<string, Expected | undefined> = {
      area_ell: area(size.area),
      len_ell: length(size.length),
      area_grid: projection ? area(size.gridArea) : undefined,
      len_grid: projection ? length(size.gridLength) : undefined,
      area_gnd: undefined,
      area_ppm: undefined,
    };
    if (height !== undefined || size.rings === 0) {
      // An area at height h is (1 + h/ρ)(1 + h/ν) times that below it, and 1/ρ + 1/ν changes by at most 2e²/a a radian.
      const { a, f } = ellipsoid;
      const [h, e2] = [height ?? 0, f * (2 - f)];
      const w2 = 1 - e2 * Math.sin(size.latitude * RADIANS_PER_DEGREE) ** 2;
      const nu = a / Math.sqrt(w2);
      const spread = ((2.1 * e2 * Math.abs(h)) / a) * Math.min(1, size.reach / a);
      fields.area_gnd = area(size.area * (1 + (h * w2) / (nu * (1 - e2))) * (1 + h / nu), size.area * spread);
    }
    return fields;
  }
}

/** The grid's excess in ppm, which is written to three decimals, and means nothing for a sliver. */
function ratioTo(area: Expected | undefined, gridArea: number): Expected[] {
  const [base, slack = 0] = area ?? [];
  if (!base || base < 10 * slack) return [];
  return [[1e6 * (gridArea / base - 1), 0.001 + (2e6 * slack * gridArea) / base ** 2]];
}

/** The area, as a fan of triangles from the first vertex, and the length. */
function planeSize(xy: Float64Array): [area: number, length: number] {
  let [twice, length] = [0, 0];
  for (let i = 2; i < xy.length; i += 2) {
    twice += (xy[i - 2] - xy[0]) * (xy[i + 1] - xy[1]) - (xy[i] - xy[0]) * (xy[i - 1] - xy[1]);
    length += Math.sqrt((xy[i] - xy[i - 2]) ** 2 + (xy[i + 1] - xy[i - 1]) ** 2);
  }
  return [Math.abs(twice) / 2, length];
}

function numberIn(value: Value | undefined): number | undefined {
  return value instanceof NumberText ? Number(value.text) : undefined;
}
