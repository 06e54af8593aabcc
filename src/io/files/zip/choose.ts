// Which of a zip's files is the layer.

import { posix } from "node:path";
import { GroundgridError } from "../../../core/errors.js";
import type { OpenOptions } from "../../format.js";
import { containerOfName, likelyFormatOfName, traitsOfName } from "../../formats.js";
import { firstBytes } from "../../recognise.js";
import type { Member } from "./archive.js";

const NOTES = /(^|\/)[^/]*(read_?me|licen[cs]|l[eé]eme|leia_?me|lisez|liesmich|metadat|copyright|disclaimer)[^/]*$/i;
/** Such files describe a delivery more often than they are one. */
const OFTEN_METADATA = /\.json$/i;

export function isZip({ name }: Member): boolean {
  return /\.zip$/i.test(name);
}

/** Leaves out files that are named as layers and are none, such as the XML that describes a layer. */
export async function withoutMetadata(members: readonly Member[]): Promise<Member[]> {
  const kept: Member[] = [];
  for (const member of members) {
    const test = traitsOfName(member.name)?.layerTest?.(member.name);
    if (!test || member.isLocked || test(await firstBytes(member.read()))) kept.push(member);
  }
  return kept;
}

/** Whether the layer can be chosen with no look into the zips among these files. */
export function suffice(members: readonly Member[], wanted: string | undefined): boolean {
  const layers = members.filter(isLayer);
  if (wanted !== undefined) return layers.some((member) => isCalled(member, wanted));
  return layers.some(({ name }) => containerOfName(name) && !OFTEN_METADATA.test(name));
}

/** The file to read, and the layer to take from it where it can hold several. */
export async function chooseLayer(
  members: readonly Member[],
  wanted: string | undefined,
  { label: file, warn, xy, columns }: OpenOptions,
): Promise<[Member, string?]> {
  const layers = members.filter(isLayer);
  const named = wanted === undefined ? layers : layers.filter((member) => isCalled(member, wanted));
  const within = wanted !== undefined && named.length === 0 ? layerWithin(layers, wanted) : undefined;
  if (within) return within;
  const inZip = wanted === undefined ? [] : layers.filter((member) => isInZip(member, wanted));
  const offered = named.length > 0 ? named : inZip;
  const candidates = await foremost(offered, (xy ?? columns) !== undefined);
  if (candidates.length === 1) {
    const others = offered.filter((member) => member !== candidates[0] && standsAlone(member));
    if (others.length > 0) {
      const names = others.slice(0, 10).map(({ name }) => name);
      warn(
        "LAYER_CHOSEN",
        `${candidates[0].name} is read from ${file}, which also holds ${names.join(", ")}. --layer picks another.`,
      );
    }
    return [candidates[0]];
  }
  if (layers.length === 0) {
    throw new GroundgridError(
      "UNKNOWN_FORMAT",
      `${file} holds no layer in a format that groundgrid reads. Check that it is the right zip.`,
      {
        file,
      },
    );
  }
  const found =
    wanted === undefined
      ? "holds several layers"
      : `has ${candidates.length === 0 ? "no" : "more than one"} layer "${wanted}"`;
  const names = layers.slice(0, 100).map(({ name }) => name);
  const letters = layers.some(({ isNameGuessed }) => isNameGuessed)
    ? " If their letters are wrong, pass --encoding."
    : "";
  const reason = `${file} ${found}. Pass --layer with one of: ${names.join(", ")}.${letters}`;
  throw new GroundgridError("LAYER_NEEDED", reason, { file });
}

function isLayer({ name }: Member): boolean {
  if (/\.(crs\.json|zip|zip\.gz)$/i.test(name)) return false;
  return containerOfName(name) !== undefined || (likelyFormatOfName(name) !== undefined && !NOTES.test(name));
}

/** Whether files of its format are always layers, and never a mere table or note. */
function standsAlone({ name }: Member): boolean {
  const traits = traitsOfName(name);
  return traits !== undefined && !traits.showsFeatures;
}

/**
 * A shapefile goes first. Then come the JSON and CSV files that hold features, the other formats, the JSON and CSV files
 * that may only describe those, and mere text. `isTable` says that the user has named a table's columns.
 */
async function foremost(layers: readonly Member[], isTable: boolean): Promise<Member[]> {
  const filling = layers.filter(({ name }) => traitsOfName(name)?.fillsZip);
  if (filling.length > 0) return filling;
  const alone = layers.filter(standsAlone);
  if (alone.length > 0) {
    const shown: Member[] = [];
    for (const member of layers) {
      const traits = traitsOfName(member.name);
      if (!traits?.showsFeatures || member.isLocked) continue;
      if ((isTable && traits.isTable) || traits.showsFeatures(await firstBytes(member.read()))) shown.push(member);
    }
    return shown.length > 0 ? shown : alone;
  }
  const depthOf = (name: string): number => name.split(/\.zip\//i).length;
  const deepest = layers.reduce((most, { name }) => Math.max(most, depthOf(name)), 1);
  const rankOf = ({ name }: Member): number => {
    if (!traitsOfName(name)) return 2;
    return OFTEN_METADATA.test(name) && depthOf(name) < deepest ? 1 : 0;
  };
  const best = layers.reduce((least, member) => Math.min(least, rankOf(member)), 2);
  return layers.filter((member) => rankOf(member) === best);
}

/** A layer of a file that can hold several is named as FILE/LAYER, or alone where there is one such file. */
function layerWithin(layers: readonly Member[], wanted: string): [Member, string] | undefined {
  const files = layers.filter(({ name }) => traitsOfName(name)?.hasLayers);
  for (const file of files) {
    const prefix = spellings(file.name).find((name) => keyOf(wanted).startsWith(`${name}/`));
    if (prefix !== undefined) return [file, wanted.normalize().slice(prefix.length + 1)];
  }
  if (layers.some((member) => isInZip(member, wanted))) return undefined;
  const [only, other] = files;
  return only && !other ? [only, wanted] : undefined;
}

function isCalled({ name }: Member, wanted: string): boolean {
  return spellings(name).includes(keyOf(wanted));
}

/** Whether `wanted` names the inner zip that holds this file. */
function isInZip({ name }: Member, wanted: string): boolean {
  const zip = /^(.*\.zip)\//i.exec(name)?.[1];
  return zip !== undefined && spellings(zip).includes(keyOf(wanted));
}

function spellings(name: string): string[] {
  return [keyOf(name), posix.basename(keyOf(name))].flatMap((each) => [each, each.replace(/\.\w+$/, "")]);
}

function keyOf(name: string): string {
  return name.normalize().toLowerCase();
}
