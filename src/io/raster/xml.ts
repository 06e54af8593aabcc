import { Parser } from "saxen";
import type { GridFile } from "./grid-file.js";

export interface XmlElement {
  name: string;
  attributes: Partial<Record<string, string>>;
  text: string;
  children: XmlElement[];
}

/** The root of one of GDAL's small documents: a `.vrt`, an `.aux.xml`, or the metadata of a TIFF. */
export function parseXml(file: GridFile, text: string = file.read(0, file.size).toString()): XmlElement {
  const open: XmlElement[] = [{ name: "", attributes: {}, text: "", children: [] }];
  const current = (): XmlElement => open[open.length - 1];
  const parser = new Parser();
  parser.on("openTag", (name, attributesOf, decode) => {
    const attributes = Object.fromEntries(Object.entries(attributesOf()).map(([key, value]) => [key, decode(value)]));
    const element = { name, attributes, text: "", children: [] };
    current().children.push(element);
    open.push(element);
  });
  parser.on("closeTag", () => void open.pop());
  const addText = (value: string): void => {
    current().text += value;
  };
  parser.on("text", (value, decode) => addText(decode(value)));
  parser.on("cdata", addText);
  const refuse = (found: string): never => {
    throw file.refuse(`holds XML that cannot be read (${found}). Fetch it again, or write it again with GDAL.`);
  };
  parser.on("error", (error) => refuse(error.message));
  parser.parse(text.trim());
  return (open.length === 1 && open[0].children[0]) || refuse("it is not whole");
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function textOf(parent: XmlElement | undefined, name: string): string | undefined {
  return childOf(parent, name)?.text.trim() || undefined;
}

/** The items of an element's plain `Metadata`. */
export function metadataOf(parent: XmlElement | undefined): Record<string, string> {
  const items = parent?.children.find(({ name, attributes }) => name === "Metadata" && !attributes.domain)?.children;
  return Object.fromEntries((items ?? []).map(({ attributes, text }) => [attributes.key, text.trim()]));
}
