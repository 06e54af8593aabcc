import { Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { Summary } from "../../core/summary.js";
import { isNoCrs, NO_CRS } from "../../crs/none.js";
import { FRAME_OPTIONS, HEIGHT_OPTIONS, planStages } from "../../engine/plan.js";
import type { ReprojectPlan } from "../../stages/reproject/plan.js";
import { reprojectStage, reversePlan } from "../../stages/reproject/reproject.js";
import type { Stage } from "../../stages/stage.js";
import { copyOf, type Path, sizeOf } from "./item.js";
import type { VerifyOptions } from "./types.js";

const STEERING = [...FRAME_OPTIONS, ...HEIGHT_OPTIONS];

/** The paths in the other CRS, or the reason why they have no place there. */
export type Mover = (paths: readonly Path[]) => Promise<Path[] | GroundgridError>;

/** The conversion's change of coordinates, each way. */
export interface Journey {
  plan: Pick<ReprojectPlan, "source" | "target" | "operation" | "shifts">;
  moves: boolean;
  forth: Mover;
  back: Mover;
}

const stay: Mover = async (paths) => [...paths];

const STANDSTILL: Journey = {
  plan: { source: NO_CRS, target: NO_CRS, operation: { name: "None", accuracy: 0 }, shifts: [] },
  moves: false,
  forth: stay,
  back: stay,
};

/** Plans as the conversion did. Where its summary names an operation, no other is taken. */
export async function planJourney(
  source: Layer,
  target: Layer,
  options: VerifyOptions,
  footprint: () => Promise<Footprint>,
  recorded?: Summary["operation"],
): Promise<Journey> {
  if (isNoCrs(source.crs) && isNoCrs(target.crs)) return STANDSTILL;
  const quiet = (): void => {};
  // An epoch that only the output carries was given to the run.
  const epoch = options.epoch ?? source.epoch ?? (options.toEpoch === undefined ? target.epoch : undefined);
  const steering = { ...pick(options, STEERING), epoch, to: target.crs };
  // The run's geoid may have served only its areas.
  if (recorded && !recorded.vertical) steering.geoid = undefined;
  if (target.epoch !== epoch) steering.toEpoch ??= target.epoch;
  async function planWith(operation: string | undefined): Promise<ReprojectPlan> {
    const { stages } = await planStages(source, { ...steering, operation }, footprint, quiet);
    return stages.flatMap((stage) => (stage.name === "reproject" ? [stage.plan] : []))[0];
  }
  const isRecorded = ({ operation, shifts }: ReprojectPlan): boolean =>
    !recorded || operation.name === recorded.name || (recorded.accuracy === 0 && !recorded.code && shifts.length === 0);

  const byCode = options.operation === undefined && options.shiftGrid === undefined ? recorded?.code : undefined;
  const plan = await planWith(options.operation).then(
    (first) => (byCode === undefined || isRecorded(first) ? first : planWith(byCode)),
    (error) => (byCode === undefined ? Promise.reject(userError(error)) : planWith(byCode)),
  );
  if (!isRecorded(plan)) {
    const found = `The run used "${recorded?.name}", but these flags lead to "${plan.operation.name}".`;
    throw new GroundgridError("BAD_OPTION", `${found} Pass the run's own frame flags, such as its --shift-grid.`);
  }
  const forth = await reprojectStage(plan, source, quiet);
  const back = await reprojectStage(reversePlan(plan), forth.layer, quiet);
  return { plan, moves: forth.layer.moved === true, forth: moverOf(forth), back: moverOf(back) };
}

function moverOf(stage: Stage): Mover {
  const batch = new Batch();
  return async (paths) => {
    batch.reset(0);
    for (const { xy, z } of paths) {
      for (let i = 0; i < xy.length; i += 2) batch.addVertex(xy[i], xy[i + 1], z?.[i / 2]);
    }
    batch.endPath(Role.Points);
    batch.endFeature(Kind.MultiPoint);
    await stage.run(batch);
    let end = 0;
    return (
      batch.rejected.get(0) ??
      paths.map((path) => {
        const start = end;
        end += sizeOf(path);
        const { role, polygon, z, m } = path;
        return { role, polygon, xy: copyOf(batch.xy, 2 * start, 2 * end), z: z && batch.z?.slice(start, end), m };
      })
    );
  };
}
