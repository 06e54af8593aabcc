// Starting a worker, apart from all that it is used for, so that the command can start one before it loads the rest.
import { Worker } from "node:worker_threads";
import { packageFile } from "../../core/package-file.js";

/** A thread takes about as long to start as this much input takes to convert. */
export const BYTES_PER_THREAD: number = 12 * 2 ** 20;
/** Little that a chunk allocates outlives it, so a small nursery costs no time and saves some 30 MB a thread. */
const NURSERY_MB = 6;

let spare: Worker | undefined;

/** An idle worker does not keep the process alive, so a stream that is left unread does not either. */
export function startWorker(namesOptions: boolean): Worker {
  const worker =
    spare ??
    new Worker(packageFile("dist/cli/thread-main.js"), {
      resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
      // The parent's flags may be ones that a worker refuses, such as --input-type.
      execArgv: [],
      workerData: { namesOptions },
    });
  spare = undefined;
  worker.unref();
  return worker;
}

/** Starts the command's first worker ahead of its pool. One that fails before it is wanted is forgotten. */
export function startSpare(): void {
  const forget = (): void => {
    spare = undefined;
  };
  spare = startWorker(false).on("error", forget).on("exit", forget);
}
