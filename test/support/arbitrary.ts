import fc from "fast-check";

const ordinate = (limit) =>
  fc.oneof(
    fc.integer({ min: -limit, max: limit }),
    fc.double({ min: -limit, max: limit, noNaN: true }).map((value) => value + 0),
  );
const list = (item, minLength = 1) => fc.array(item, { minLength, maxLength: minLength + 3 });
const typed = (type, coordinates) => coordinates.map((value) => ({ type, coordinates: value }));

/** A star-shaped ring, anticlockwise, whose vertices lie from 0.7 to 1 times `radius` from its centre. */
function ring([x, y], radius, reaches, z) {
  const vertices = reaches.map((reach, i) => {
    const angle = (2 * Math.PI * i) / reaches.length;
    return [x + radius * reach * Math.cos(angle), y + radius * reach * Math.sin(angle), ...(z ? [reach * 100] : [])];
  });
  return [...vertices, vertices[0]];
}

/** Valid geometries by family, all with Z or all without. */
export function geometries(z) {
  const position = fc.tuple(ordinate(180), ordinate(90), ...(z ? [ordinate(9000)] : []));
  const reaches = list(fc.double({ min: 0.7, max: 1, noNaN: true }), 5);
  const rings = (x) =>
    fc
      .tuple(fc.integer({ min: -80, max: 80 }), reaches, fc.array(reaches, { maxLength: 2 }))
      .map(([y, shell, holes]) => [
        ring([x, y], 1, shell, z),
        ...holes.map((hole, i) => ring([x + 0.5 * i - 0.25, y], 0.2, hole, z).reverse()),
      ]);
  return {
    points: typed("Point", position),
    multiPoints: typed("MultiPoint", list(position)),
    lines: fc.oneof(typed("LineString", list(position, 2)), typed("MultiLineString", list(list(position, 2), 2))),
    polygons: fc.oneof(typed("Polygon", rings(-70)), typed("MultiPolygon", fc.tuple(rings(10), rings(20)))),
  };
}

const anyGeometry = fc.oneof(...[false, true].flatMap((z) => Object.values(geometries(z))));
const members = fc.dictionary(
  fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("__proto__", "type", "crs")),
  fc.jsonValue({ maxDepth: 2 }),
  { maxKeys: 4 },
);

/** Any valid Feature, its members in any order. */
export const anyFeature = fc
  .record(
    {
      type: fc.constant("Feature"),
      id: fc.oneof(fc.nat(), fc.string()),
      title: fc.jsonValue({ maxDepth: 1 }),
      properties: fc.option(members),
      geometry: fc.option(
        fc.oneof(
          anyGeometry,
          anyGeometry.map(({ type, coordinates }) => ({ coordinates, type })),
          list(anyGeometry, 0).map((all) => ({ type: "GeometryCollection", geometries: all })),
        ),
      ),
    },
    { requiredKeys: ["type", "properties", "geometry"] },
  )
  .chain((each) =>
    fc.shuffledSubarray(Object.entries(each), { minLength: Object.keys(each).length }).map(Object.fromEntries),
  );

const TELLING = Buffer.from('{}[]",:\\-.e0919 \n\0\xff\x7f\x80*', "latin1");

/** The bytes with a few changed, dropped, repeated or cut off. */
export function mutated(original, random) {
  const below = (limit) => Math.floor(random() * limit);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(3); edits > 0 && bytes.length > 4; edits--) {
    const at = below(bytes.length - 3);
    const kind = below(12);
    if (kind < 4) bytes[at] = TELLING[below(TELLING.length)];
    else if (kind < 7) bytes[at] = below(256);
    else if (kind < 9) bytes.writeInt32LE([0, -1, 1, 2 ** 31 - 1, -(2 ** 31), 65_535][below(6)], at - (at % 4));
    else if (kind === 9) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + below(8))]);
    else if (kind === 10) bytes = Buffer.concat([bytes.subarray(0, at + below(20)), bytes.subarray(at)]);
    else bytes = bytes.subarray(0, at);
  }
  return bytes;
}
