import { withoutSecrets } from "./secrets.js";
import { worded } from "./wording.js";

/** The stable codes of {@link GroundgridError}. docs/errors.md says what to do about each. */
export const ERROR_CODES = [
  "BAD_OPTION",
  "FILE_NOT_FOUND",
  "IO_ERROR",
  "DISK_FULL",
  "OUTPUT_EXISTS",
  "OUTPUT_IS_INPUT",
  "OUTPUT_CLOSED",
  "ABORTED",
  "UNKNOWN_FORMAT",
  "NEWER_FORMAT",
  "TRUNCATED",
  "BAD_JSON",
  "BAD_GEOJSON",
  "BAD_SHAPEFILE",
  "BAD_DBF",
  "BAD_CSV",
  "BAD_GML",
  "BAD_ESRI_JSON",
  "BAD_WKB",
  "BAD_GEOPACKAGE",
  "BAD_PARQUET",
  "BAD_ARCHIVE",
  "BAD_GRID_FILE",
  "LAYER_NEEDED",
  "LIMIT_EXCEEDED",
  "GEOMETRY_NOT_STORABLE",
  "VALUE_NOT_STORABLE",
  "CRS_MISSING",
  "CRS_UNKNOWN",
  "CRS_SYNTAX",
  "CRS_UNSUPPORTED",
  "CRS_CONFLICT",
  "BAD_COORDINATE",
  "OUT_OF_DOMAIN",
  "NO_OPERATION",
  "OPERATION_TOO_COARSE",
  "EPOCH_NEEDED",
  "OUTSIDE_GRID",
  "HEIGHT_MISSING",
  "BAD_FIELD",
  "INVALID_GEOMETRY",
  "BAD_OBSERVATION",
  "NETWORK_NOT_FIXED",
  "NO_SOLUTION",
  "QUEUE_ERROR",
  "WORKER_FAILED",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** Where a failure arose. */
export interface Place {
  file?: string;
  /** The feature's position in its layer, counted from 1. */
  feature?: number;
  /** The line of a text table, counted from 1 as a spreadsheet does. */
  row?: number;
  field?: string;
}

/** An error as plain data, for another thread or a file. */
export interface ErrorData extends Place {
  code: ErrorCode;
  reason: string;
}

/** Every failure that the user's data, options or machine can cause. Any other exception is a bug. */
export class GroundgridError extends Error implements ErrorData {
  override readonly name = "GroundgridError";
  readonly code: ErrorCode;
  /** What was found and what to do about it: the message without its place. */
  readonly reason: string;
  readonly file?: string;
  readonly feature?: number;
  readonly row?: number;
  readonly field?: string;

  constructor(code: ErrorCode, reason: string, place: Place = {}, options?: ErrorOptions) {
    super(withoutSecrets(describePlace(place, reason) + worded(reason)), options);
    this.code = code;
    this.reason = withoutSecrets(worded(reason));
    this.file = place.file && withoutSecrets(place.file);
    this.feature = place.feature;
    this.row = place.row;
    this.field = place.field;
  }

  static from(data: ErrorData): GroundgridError {
    return new GroundgridError(data.code, data.reason, data);
  }

  /** The same error, with the parts of its place that it did not know filled in. */
  at(place: Place): GroundgridError {
    const { file = place.file, feature = place.feature, row = place.row, field = place.field } = this;
    const options = this.cause === undefined ? undefined : { cause: this.cause };
    return new GroundgridError(this.code, this.reason, { file, feature, row, field }, options);
  }

  toJSON(): ErrorData & { message: string } {
    const { code, reason, message, file, feature, row, field } = this;
    return { code, reason, message, file, feature, row, field };
  }
}

function describePlace({ file, feature, row, field }: Place, reason: string): string {
  const parts: string[] = [];
  if (file !== undefined && !reason.startsWith(`${file} `)) parts.push(file);
  if (row !== undefined) parts.push(`row ${row}`);
  else if (feature !== undefined) parts.push(`feature ${feature}`);
  if (field !== undefined) parts.push(`field "${field}"`);
  return parts.length > 0 ? `${parts.join(", ")}: ` : "";
}

/** Narrows a caught value to a user's error. Anything else is a bug, and is thrown again. */
export function userError(caught: unknown): GroundgridError {
  if (caught instanceof GroundgridError) return caught;
  throw caught;
}

export function badOption(reason: string): GroundgridError {
  return new GroundgridError("BAD_OPTION", reason);
}

export function abortError(signal: AbortSignal): GroundgridError {
  return new GroundgridError("ABORTED", "The run was stopped before it finished.", {}, { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}
