import { GroundgridError } from "../../core/errors.js";

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The operating system's refusal as an error of ours. Anything else is returned as it is. */
export function fileError(error: unknown, file: string, doing: "read" | "written"): unknown {
  if (!(error instanceof Error) || !("syscall" in error)) return error;
  const fail = (code: GroundgridError["code"], reason: string): GroundgridError =>
    new GroundgridError(code, `${file} ${reason}`, { file }, { cause: error });
  switch (systemCode(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return doing === "read"
        ? fail("FILE_NOT_FOUND", "does not exist. Check the path.")
        : fail("FILE_NOT_FOUND", "cannot be written, since a part of its path is no folder. Check the path.");
    case "EISDIR":
      return fail("IO_ERROR", "is a folder. Name a file.");
    case "ENOSPC":
    case "EDQUOT":
    case "EFBIG":
      return fail(
        "DISK_FULL",
        "could not be written: the disk is full, or a quota is used up. Free some space, or write elsewhere.",
      );
    case "EPIPE":
    case "ECONNRESET":
      return fail("OUTPUT_CLOSED", "was closed by its reader before the run had finished.");
    default:
      return fail("IO_ERROR", `could not be ${doing} (${error.message}). Check its permissions and its disk.`);
  }
}

/** Runs one call on a file, with {@link fileError} for its failure. */
export async function onFile<T>(file: string, doing: "read" | "written", call: () => T | Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw fileError(error, file, doing);
  }
}
