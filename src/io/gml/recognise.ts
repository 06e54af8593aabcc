/** The roots of ISO 19139, Esri's and FGDC's metadata, and of schemas, styles, feeds and GDAL's own notes. */
const NOT_DATA =
  /^(M[DI]_Metadata|metadata|GetRecordByIdResponse|FC_FeatureCatalogue|schema|StyledLayerDescriptor|kml|feed|html|PAMDataset|\w*Capabilities)$/;

export function isDataRoot(localName: string): boolean {
  return !NOT_DATA.test(localName);
}

export function isXml(head: Buffer): boolean {
  return /^\s*<(\?xml|!|[\w:.-]+\s[^>]*xmlns)/.test(asAscii(head));
}

/** Metadata names GML's namespace too, so its root tells it apart. */
export function isGml(head: Buffer): boolean {
  const text = asAscii(head);
  const root = /<(?:[^\s<>?!:]+:)?([^\s<>?!:/]+)[\s/>]/.exec(text.replace(/<!--.*?(-->|$)/gs, ""))?.[1];
  return isDataRoot(root ?? "") && /opengis\.net\/(gml|wfs)/.test(text);
}

/** Without a byte-order mark, or the zeros of UTF-16. */
function asAscii(head: Buffer): string {
  return head.toString("latin1").replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, "");
}
