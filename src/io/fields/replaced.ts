import type { Batch } from "../../core/batch.js";

export function replacementMessage(name: string): string {
  return `The input already has fields that this run adds, such as ${name}. The new values replace them.`;
}

export function warnOfReplacement(batch: Batch, feature: number, name: string): void {
  batch.warn(feature, "FIELD_REPLACED", replacementMessage(name));
}
