import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { Role } from "../../core/batch.js";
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
interface Size {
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

  get unit(): AreaUnit {
    return this.units[0];
  }

  /** `all` is every value of the feature, and `rounding` how far its vertices are from those that were measured. */
  check(added: Members, all: Members, paths: readonly Path[], rounding: number, found: Findings): void {
    const size = this.sizeOf(paths);
    const expected = this.expected(size, numberIn(all.get("h_mean")), rounding);
    // A ground area that is the same as the input's may be of this run, or of an earlier one.
    const bases = added.has("area_gnd") ? ["area_gnd"] : all.has("area_gnd") ? ["area_gnd", "area_ell"] : ["area_ell"];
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
    const fields: Record<string, Expected | undefined> = { area_ell: area(size.area), len_ell: length(size.length) };
    if (height !== undefined || size.rings === 0) {
      // An area at height h is (1 + h/ρ)(1 + h/ν) times that below it, and 1/ρ + 1/ν changes by at most 2e²/a a radian.
      const { a, f } = ellipsoid;
      const [h, e2] = [height ?? 0, f * (2 - f)];
      const w2 = 1 - e2 * Math.sin(size.latitude * RADIANS_PER_DEGREE) ** 2;
      const nu = a / Math.sqrt(w2);
      const spread = ((2.1 * e2 * Math.abs(h)) / a) * Math.min(1, size.reach / a);
      fields.area_gnd = area(size.area * (1 + (h * w2) / (nu * (1 - e2))) * (1 + h / nu), size.area * spread);
    }
    if (!projection) return fields;
    return { ...fields, area_grid: area(size.gridArea), len_grid: length(size.gridLength) };
  }

  private sizeOf(paths: readonly Path[]): Size {
    const { geodesic, system } = this.ruler;
    const size = {
      area: 0,
      gridArea: 0,
      length: 0,
      gridLength: 0,
      rings: 0,
      paths: 0,
      vertices: 0,
      latitude: 0,
      reach: 0,
    };
    for (const path of paths) {
      if (path.role === Role.Points) continue;
      const lonLat = this.ruler.geodetic(path.xy);
      if (size.paths++ === 0) size.latitude = lonLat[1];
      const outline = geodesic.Polygon(!isRing(path));
      for (let i = 0; i < lonLat.length; i += 2) outline.AddPoint(lonLat[i + 1], lonLat[i]);
      const { area = 0, perimeter } = outline.Compute(false, true);
      const [gridArea, gridLength] = planeSize(path.xy);
      size.length += Number.isNaN(perimeter) ? gridLength : perimeter;
      size.gridLength += gridLength * system.metresPerUnit;
      size.vertices += sizeOf(path);
      const offset = Math.abs(lonLat[1] - size.latitude) * RADIANS_PER_DEGREE * system.ellipsoid.a;
      size.reach = Math.max(size.reach, offset + perimeter / 2);
      if (!isRing(path)) continue;
      const sign = path.role === Role.Hole ? -1 : 1;
      size.rings++;
      size.area += sign * Math.abs(area);
      size.gridArea += sign * gridArea * system.metresPerUnit ** 2;
    }
    return size;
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
    length += Math.hypot(xy[i] - xy[i - 2], xy[i + 1] - xy[i - 1]);
  }
  return [Math.abs(twice) / 2, length];
}

function numberIn(value: Value | undefined): number | undefined {
  return value instanceof NumberText ? Number(value.text) : undefined;
}
