import type { Transform } from "node:stream";
import { featureFault } from "../stages/check/check.js";
import { StageStream } from "./base/stage-stream.js";
import type { StageOptions } from "./base/step.js";

/** Refuses Features that are malformed, or whose rings cross. */
export function validate(options: StageOptions = {}): Transform {
  return new StageStream(options, { request: { check: true }, inspect: featureFault });
}
