import type { ReadFormat } from "../format.js";
import { type EsriDecoding, esriDecoder } from "./decoder.js";
import { openEsriJson } from "./source.js";

export const esriJson: ReadFormat<EsriDecoding> = { open: openEsriJson, decoder: esriDecoder };
