import { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { type Field, type Layer, numberField } from "../../core/layer.js";
import { isNoCrs } from "../../crs/none.js";
import { holdsCircle } from "../../geometry/overlay/clip.js";
import { areaOf, boxOf, type Polygon, perimeterOf } from "../../geometry/overlay/region.js";
import { addPolygons, type ClippingPlane } from "../clipping-plane.js";
import type { Measure } from "../heights/heights.js";
import { areaMeasure } from "../measure/areas.js";
import { lengthMeasure } from "../measure/lengths.js";
import { type Block, type RecordFile, RecordWriter } from "./records.js";
import { FINDING_KINDS, type Finding, type FindingKind, type Size, type Thresholds } from "./types.js";

/** The measures of a finding, as its layer declares them. */
export function measureFields({ crs }: Layer): Field[] {
  return [...(isNoCrs(crs) ? [] : ["area_ell"]), ...(crs.projection ? ["area_grid"] : []), "width"].map((name) =>
    numberField(name, 4),
  );
}

/** Judges polygons by their size on the ellipsoid, and keeps the findings on disk until they can be put in order. */
export class Findings {
  /** Areas are in cm², whose sum is exact in any order. */
  readonly totals = Object.fromEntries(FINDING_KINDS.map((kind) => [kind, { count: 0, area: 0 }])) as Record<
    FindingKind,
    { count: number; area: number }
  >;
  private readonly batch = new Batch();
  private readonly measures: Measure[];
  private readonly writer = new RecordWriter();
  /** Five numbers a finding: three to sort by, and its block. */
  private readonly keys: number[] = [];

  constructor(
    private readonly layer: Layer,
    private readonly plane: ClippingPlane,
    readonly thresholds: Thresholds,
    private readonly file: RecordFile,
  ) {
    this.measures = [areaMeasure({}, layer, () => {}), lengthMeasure({}, layer)];
  }

  get count(): number {
    return this.keys.length / 5;
  }

  measure(polygons: readonly Polygon[]): Size {
    const { batch, plane } = this;
    batch.reset(0);
    addPolygons(batch, polygons, (x, y) => batch.addVertex(...plane.unproject(x, y)));
    for (const { fill } of this.measures) fill(batch, null);
    for (const { code, reason } of batch.rejected.values())
      throw new GroundgridError(code, reason, { file: this.layer.file });
    const value = (name: string): number | undefined => batch.columns.get(name)?.[0];
    const [area, perimeter] = ["area", "len"].map((of) => (value(`${of}_ell`) ?? value(`${of}_grid`)) as number);
    return { area_ell: area, area_grid: value("area_grid"), width: (2 * area) / perimeter };
  }

  /** Whether rings are large enough on the plane to be worth measuring. No plane halves an area. */
  mayCount(area: number): boolean {
    return 2 * area > this.thresholds.minArea * this.plane.perMetre ** 2;
  }

  /** Its size, unless it is too small or a hairline. A hairline that swells somewhere is none. */
  judge(polygon: Polygon): Size | undefined {
    const { minArea, minWidth } = this.thresholds;
    const area = areaOf(polygon);
    if (!this.mayCount(area)) return undefined;
    const size = this.measure([polygon]);
    if (size.area_ell < minArea) return undefined;
    const scale = Math.sqrt(area / size.area_ell);
    return size.width >= minWidth || holdsCircle(polygon, minWidth * scale) ? size : undefined;
  }

  /** Whether two shapes differ by no more than a hairline round them. `common` is the area that they share. */
  areOne(a: Polygon, b: Polygon, common: number): boolean {
    const apart = areaOf(a) + areaOf(b) - 2 * common;
    return apart < common / 10 && apart <= (this.thresholds.minWidth * this.plane.perMetre * perimeterOf(a)) / 2;
  }

  add(kind: FindingKind, names: string[], polygons: readonly Polygon[], size: Size, reason?: string): void {
    const ids = names.toSorted((a, b) => a.length - b.length || (a < b ? -1 : 1));
    const text = JSON.stringify({ kind, ids, reason, ...size });
    const area = Number((size.area_ell || 0).toFixed(4));
    const [x, y] = boxOf(polygons.flat());
    this.totals[kind].count++;
    this.totals[kind].area += Math.round(1e4 * area);
    this.keys.push(kind === "invalid" ? -1 : area, x, y, ...this.file.append(this.writer.add(polygons, text).take()));
  }

  /** The largest first, and the invalid parcels last. */
  *inOrder(): Generator<Finding> {
    const { keys } = this;
    const order = Array.from({ length: this.count }, (_, i) => 5 * i);
    order.sort((a, b) => keys[b] - keys[a] || keys[a + 1] - keys[b + 1] || keys[a + 2] - keys[b + 2] || a - b);
    for (const at of order) {
      const found: Finding[] = [];
      this.file.read([keys.slice(at + 3, at + 5) as Block], (polygons, text) =>
        found.push({ ...JSON.parse(text), polygons }),
      );
      yield* found;
    }
  }
}
