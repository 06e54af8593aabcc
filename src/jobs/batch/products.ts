import { createReadStream, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { createInterface } from "node:readline";
import { rejectsDestination } from "../../engine/rejects.js";
import { groupFields } from "../../engine/totals/groups.js";
import { totalsCsv } from "../../engine/totals/table.js";
import { Output } from "../../io/files/output.js";
import { onFile } from "../../io/files/system-errors.js";
import { FORMATS } from "../../io/formats.js";
import type { Digest } from "../../report/digest/digest.js";
import type { BatchOptions } from "./options.js";
import type { State } from "./state.js";
import type { BatchSummary } from "./summary.js";

/** A converted file as the user names it, its name within the batch, and the name under which its extras are kept. */
export interface Contribution {
  input: string;
  name: string;
  kept: string;
  rejected: number;
}

/** The files that cover the whole batch: its summary, its totals, its report and its rejects. */
export class Products {
  private readonly paths: string[];

  constructor(
    private readonly state: State,
    private readonly options: BatchOptions,
    private readonly read: readonly string[],
  ) {
    const { summary, totals, report, rejects } = options;
    this.paths = [summary, totals, report, rejects].filter(
      (path): path is string => path !== undefined && path !== "-",
    );
  }

  /** Fails now, and not after the work, if one may not be written. */
  async check(): Promise<void> {
    for (const path of this.paths) {
      const entry = this.state.entryOf(resolve(path));
      const overwrite = this.options.overwrite || (entry !== undefined && !entry.from);
      const trial = new Output({ overwrite, inputs: this.read });
      try {
        if (trial.check(path) === undefined) await trial.create(path);
      } finally {
        await trial.discard();
      }
    }
  }

  async write(summary: BatchSummary, parts: readonly Contribution[]): Promise<void> {
    const { state, options } = this;
    await this.check();
    const output = new Output({ overwrite: true, signal: options.signal });
    try {
      if (options.rejects !== undefined) {
        const file = await output.create(options.rejects);
        for await (const text of this.rejects(options.rejects, parts, summary)) await file.write(text);
      }
      if (options.summary !== undefined)
        await output.writeFile(options.summary, `${JSON.stringify(summary, null, 2)}\n`);
      if (options.totals !== undefined)
        await output.writeFile(
          options.totals,
          totalsCsv(summary.groups ?? { by: groupFields(options.groupBy), sums: [], rows: [] }),
        );
      if (options.report !== undefined) await output.writeFile(options.report, await this.report(summary, parts));
      for (const name of output.paths.map((path) => state.nameOf(resolve(path))))
        await onFile(state.outDir, "written", () => state.add({ output: name, files: [[name, ""]] }));
      await output.commit();
    } finally {
      await output.discard();
    }
  }

  private async report(summary: BatchSummary, parts: readonly Contribution[]): Promise<string> {
    const [{ emptyDigest, mergeDigests }, { conversionReport }] = await Promise.all([
      import("../../report/digest/digest.js"),
      import("../../report/conversion.js"),
    ]);
    let all = emptyDigest();
    for (const { kept, name } of parts) {
      const path = this.state.keptPath(kept, "digest.json");
      const digest = JSON.parse(await onFile(path, "read", () => readFileSync(path, "utf8"))) as Digest;
      // A report shows only the last part of a path, and here the folders tell the files apart.
      for (const feature of digest.worst) feature.file = name.split(/[\\/]/).join(" › ");
      all = mergeDigests(all, digest);
    }
    const { files, counts } = summary;
    const failures = files.flatMap((file) =>
      file.status === "failed"
        ? { code: file.error.code, message: `Not converted: ${file.error.message}`, count: 1, features: [] }
        : [],
    );
    const outcome = counts.failed > 0 ? `, and ${counts.failed} that failed and are left out` : "";
    const input = `${basename(this.state.outDir)}: ${parts.length} converted files${outcome}`;
    return conversionReport({ ...summary, input, warnings: [...failures, ...summary.warnings] }, all);
  }

  /** Each feature keeps the `crs` of its own file. A collection declares it too, for other software, if they share one. */
  private async *rejects(
    path: string,
    parts: readonly Contribution[],
    { source }: BatchSummary,
  ): AsyncGenerator<string> {
    const isCollection = !FORMATS[rejectsDestination(path).format].isSequence;
    const before = /\.geojsons(\.gz)?$/i.test(path) ? "\x1e" : "";
    const head = (crs?: unknown): string =>
      `{"type":"FeatureCollection",${crs && source.definition ? `"crs":${JSON.stringify(crs)},` : ""}"features":[`;
    let count = 0;
    for (const { input, kept } of parts.filter(({ rejected }) => rejected > 0)) {
      const lines = createInterface({ input: createReadStream(this.state.keptPath(kept, "rejects.ndjson")) });
      for await (const line of lines) {
        const at = line.lastIndexOf('"reject_feature":');
        const named = `${line.slice(0, at)}"reject_file":${JSON.stringify(input)},${line.slice(at)}`;
        if (isCollection) yield `${count++ === 0 ? head(JSON.parse(line).crs) : ","}\n${named}`;
        else yield `${before}${named}\n`;
      }
    }
    if (isCollection) yield `${count === 0 ? head() : ""}\n]}\n`;
  }
}
