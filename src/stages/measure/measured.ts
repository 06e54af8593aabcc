import { type Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type Layer, numberField, withAddedFields } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { geodesicBetween, type Position } from "../../geodesy/geodesic-line.js";
import { SurveyGrid } from "../../reductions/direction/grid-line.js";
import { onGrid, reduceToEllipsoid } from "../../reductions/distance/chain.js";
import { geodeticOf } from "../geodetic.js";
import { type BatchHeights, HEIGHT_FIELD, type HeightOptions, stageWithHeights } from "../heights/heights.js";
import { numberIn, requireField } from "../number-field.js";
import type { Stage } from "../stage.js";

/** The field in which a line carries the distance measured between its ends, in metres and corrected for the weather. */
export interface MeasuredField {
  field: string;
  /** A slope needs each end's height, from Z or a DEM. Default: slope with those, and horizontal with any other height. */
  kind?: "slope" | "horizontal";
  /** For a slope: the fields with the instrument's and the target's height above their marks. */
  hi?: string;
  ht?: string;
}

export interface MeasuredOptions extends HeightOptions {
  /** A field's name, or that with more. */
  measured: string | MeasuredField;
}

/** How much longer than straight a line may be. A measured distance says nothing of a bend. */
const STRAIGHT = 1e-4;

/**
 * Reduces the distance that each line carries. It adds `d_chord` and `d_ell`, and on a grid `d_chs`, `d_grid`, `k_line`
 * and `combined`. The vertices give only the place and the direction. A feature with no distance gets nulls.
 */
export async function measuredStage(options: MeasuredOptions, layer: Layer, warn: Warn): Promise<Stage> {
  const measured = settle(options, layer, warn);
  const system = coordinateSystem(layer.crs);
  const grid = system.projection && new SurveyGrid(layer.crs);
  const lengths = ["d_chord", "d_ell", ...(grid ? ["d_chs", "d_grid"] : [])].map((name) => numberField(name, 4, 8));
  const factors = (grid ? ["k_line", "combined"] : []).map((name) => numberField(name, 10, 3));
  const fields = [...lengths, ...factors];

  function reduce(batch: Batch, feature: number, reading: number, heights: BatchHeights): number[] {
    const lonLat = geodeticOf(batch, system);
    const placeOf = (v: number): Position => {
      const height = measured.kind === "slope" ? heights.vertices?.[v] : undefined;
      return [lonLat[2 * v], lonLat[2 * v + 1], height ?? heights.means[feature]];
    };
    const [start, end] = endsOf(batch, feature, placeOf, (a, b) => geodesicBetween(system.ellipsoid, a, b).length);
    const [hi, ht] = [measured.hi, measured.ht].map((field) => (field && numberIn(batch, feature, field)) || 0);
    const ground = reduceToEllipsoid(system.ellipsoid, { start, end, reading, hi, ht });
    if (!grid) return [ground.chord, ground.geodesic.length];
    const { chsDistance, gridDistance, ellipsoidToGridScale, groundToGridFactor } = onGrid(grid, ground);
    return [ground.chord, ground.geodesic.length, chsDistance, gridDistance, ellipsoidToGridScale, groundToGridFactor];
  }

  return stageWithHeights(
    options,
    withAddedFields(layer, [...fields, HEIGHT_FIELD]),
    warn,
    Role.Line,
    (batch, heights) => {
      const columns = fields.map(({ name }) => batch.column(name));
      for (let feature = 0; feature < batch.count; feature++) {
        const reading = batch.isRejected(feature) ? Number.NaN : numberIn(batch, feature, measured.field);
        if (batch.isRejected(feature)) continue;
        if (Number.isNaN(reading)) {
          batch.warn(feature, "NOT_MEASURED", `A feature has no distance in "${measured.field}", and so no reduction.`);
          continue;
        }
        try {
          for (const [i, value] of reduce(batch, feature, reading, heights as BatchHeights).entries())
            columns[i][feature] = value;
        } catch (caught) {
          batch.reject(feature, userError(caught).at({ field: measured.field }));
        }
      }
    },
  );
}

function settle({ measured: given, height }: MeasuredOptions, layer: Layer, warn: Warn): MeasuredField {
  const measured = typeof given === "string" ? { field: given } : given;
  const refuse = (reason: string): never => {
    throw new GroundgridError("BAD_OPTION", reason);
  };
  if (typeof measured?.field !== "string") refuse("`measured` takes the name of the field that holds the distance.");
  if (height === undefined) refuse("A measured distance needs a height to be reduced from. Add --height.");
  const byVertex = height === "z" || (typeof height === "object" && "dem" in height);
  const { kind = byVertex ? "slope" : "horizontal", hi, ht } = measured;
  if (kind !== "slope" && kind !== "horizontal") refuse(`A measured distance is slope or horizontal, not "${kind}".`);
  if (kind === "slope" && !byVertex) refuse("A slope distance needs the height of each end. Take it from Z or a DEM.");
  if (kind === "horizontal" && (hi ?? ht) !== undefined)
    refuse("hi and ht belong to a slope distance, not a horizontal one.");
  if (measured.kind === undefined && !byVertex)
    warn("HORIZONTAL_ASSUMED", `With one height for each line, "${measured.field}" is taken as a horizontal distance.`);
  for (const field of [measured.field, hi, ht]) if (field !== undefined) requireField(layer, field, "--measured");
  return { ...measured, kind };
}

/** The two ends of a feature that is one straight line. */
function endsOf(
  batch: Batch,
  feature: number,
  placeOf: (vertex: number) => Position,
  distance: (a: Position, b: Position) => number,
): Position[] {
  const [first, last] = [batch.vertexOf(feature), batch.vertexOf(feature + 1) - 1];
  const isLine = batch.kinds[feature] === Kind.LineString || batch.kinds[feature] === Kind.MultiLineString;
  const ends = [placeOf(first), placeOf(last)];
  if (isLine && last > first && batch.firstPath[feature + 1] - batch.firstPath[feature] === 1) {
    if (last === first + 1) return ends;
    let along = 0;
    for (let v = first; v < last; v++) along += distance(placeOf(v), placeOf(v + 1));
    if (along <= distance(ends[0], ends[1]) * (1 + STRAIGHT)) return ends;
  }
  const reason =
    "A measured distance belongs to one straight line, which this feature is not. Give each sight its own line.";
  throw new GroundgridError("BAD_OBSERVATION", reason);
}
