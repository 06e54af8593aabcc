export type { Crs, Ellipsoid, Extent, Frame, HeightType, ProjectionSpec, Unit, Vertical } from "./core/crs.js";
export { type ErrorCode, GroundgridError } from "./core/errors.js";
export type { Field, Layer } from "./core/layer.js";
export { DEFAULT_LIMITS, type Limits } from "./core/limits.js";
export type { CrsSummary, Summary } from "./core/summary.js";
export type { Warning } from "./core/warnings.js";
export { convert } from "./jobs/convert.js";
export { type LayerInfo, layerInfo } from "./jobs/info.js";
export type { ConvertOptions, Progress } from "./jobs/options.js";
export { type Feature, LAYER, layerOf } from "./transforms/streams/carried.js";
export type { StreamOptions } from "./transforms/streams/plumbing.js";
export {
  type ParseOptions,
  parseGeoJSON,
  type ReadOptions,
  readLayer,
  readShapefile,
} from "./transforms/streams/read.js";
export type { StageOptions } from "./transforms/streams/stage-stream.js";
export {
  type RecomputeAreasOptions,
  type ReduceDistancesOptions,
  type ReprojectOptions,
  recomputeAreas,
  reduceDistances,
  reproject,
  validate,
} from "./transforms/streams/stages.js";
export {
  type StringifyOptions,
  stringifyGeoJSON,
  type WriteLayerOptions,
  writeLayer,
  writeShapefile,
} from "./transforms/streams/write.js";
