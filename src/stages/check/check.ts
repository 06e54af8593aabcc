import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { loadPackage } from "../../core/package-file.js";
import type { Warn } from "../../core/warnings.js";
import { describeVertex, hasPath } from "../paths.js";
import type { Stage } from "../stage.js";
import { RingChecker } from "./rings.js";

/** With `true`, each of the package's tests returns its faults. */
type Validator = Record<"isFeature" | "isPolygonCoor" | "isLineStringCoor", (value: unknown, trace: true) => string[]>;

let validator: Validator | undefined;

function structuralFaults(test: keyof Validator, value: unknown): string[] {
  validator ??= loadPackage("geojson-validation") as Validator;
  try {
    return validator[test](value, true);
  } catch {
    // The package throws on a ring whose first or last position is not there.
    return ["a ring is empty, or lacks a position"];
  }
}

/** What is wrong with the structure of a GeoJSON Feature object, or null. The stage then checks its rings. */
export function featureFault(feature: unknown): GroundgridError | null {
  const faults = structuralFaults("isFeature", feature);
  if (faults.length === 0) return null;
  const more = faults.length > 1 ? ` (and ${faults.length - 1} more)` : "";
  return invalid(`The feature is not valid GeoJSON: ${faults[0].replace(/\.$/, "").slice(0, 200)}${more}`);
}

/** Rejects a feature whose structure is wrong, or whose rings make its area meaningless. */
export function checkStage(_options: object, layer: Layer, _warn?: Warn): Stage {
  const rings = new RingChecker(layer.crs.projection ? null : layer.crs.unit.size);
  return {
    layer,
    run(batch: Batch): void {
      for (let feature = 0; feature < batch.count; feature++) {
        rejectShortPath(batch, feature);
        const fault = hasPath(batch, feature, Role.Shell) && rings.check(batch, feature);
        if (!fault) continue;
        if (fault.fatal) batch.reject(feature, invalid(`${fault.found}, so the area has no meaning`));
        else batch.warn(feature, "EDGES_OVERLAP", `${fault.found}. The area is right, but the perimeter counts both.`);
      }
    },
  };
}

/** Reading a feature into a batch has proved the rest of its structure, so the validator sees only short paths. */
function rejectShortPath(batch: Batch, feature: number): void {
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    const first = batch.firstVertex[path];
    const length = batch.firstVertex[path + 1] - first;
    const isRing = batch.roles[path] >= Role.Shell;
    if (batch.roles[path] === Role.Points || length >= (isRing ? 4 : 2)) continue;
    const positions = Array.from({ length }, (_, at) => [...batch.xy.subarray(2 * (first + at), 2 * (first + at + 1))]);
    const [fault] = isRing
      ? structuralFaults("isPolygonCoor", [positions])
      : structuralFaults("isLineStringCoor", positions);
    const place = length > 0 ? ` at ${describeVertex(batch.xy, first)}` : "";
    batch.reject(
      feature,
      invalid(`The ${isRing ? "ring" : "line"}${place} is not valid: ${fault.replace(/^at 0: /, "")}`),
    );
  }
}

function invalid(found: string): GroundgridError {
  return new GroundgridError(
    "INVALID_GEOMETRY",
    `${found}. Mend the feature, or pass --on-error skip to set it aside.`,
  );
}
