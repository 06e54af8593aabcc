"""The two jobs by GEOS, with planar areas: the benchmark's counterpart, and the oracle of the tests.

usage: cadastre-geos.py topology PARCELS.geojson OUT.geojson
       cadastre-geos.py overlay PARCELS.geojson ZONES.geojson OUT.geojson     (the zones' field is "class")
"""
import json
import sys
import warnings

from shapely.geometry import mapping, shape
from shapely.ops import unary_union
from shapely.prepared import prep
from shapely.strtree import STRtree

warnings.simplefilter("ignore")


def read(path):
    with open(path, encoding="utf8") as file:
        features = json.load(file)["features"]
    return [each["properties"] for each in features], [shape(each["geometry"]) for each in features]


def searcher(shapes):
    tree = STRtree(shapes)
    return tree.query_items if hasattr(tree, "query_items") else tree.query


def polygons(geometry):
    return [each for each in getattr(geometry, "geoms", [geometry]) if each.area > 0]


def topology(path):
    _, parcels = read(path)
    near = searcher(parcels)
    for i, parcel in enumerate(parcels):
        for j in near(parcel):
            if j > i and parcel.relate_pattern(parcels[j], "2********"):
                for piece in polygons(parcel.intersection(parcels[j])):
                    yield {"kind": "overlap", "ids": f"{i + 1},{j + 1}"}, piece
    covered = unary_union(parcels)
    frame = covered.envelope.buffer(1)
    for piece in polygons(frame.difference(covered)):
        if piece.bounds != frame.bounds:
            yield {"kind": "gap"}, piece


def overlay(path, zones_path):
    rows, parcels = read(path)
    zone_rows, zones = read(zones_path)
    near, prepared = searcher(zones), [prep(zone) for zone in zones]
    for row, parcel in zip(rows, parcels):
        pieces = {}
        for k in near(parcel):
            if prepared[k].intersects(parcel):
                piece = parcel if prepared[k].contains(parcel) else parcel.intersection(zones[k])
                pieces.setdefault(zone_rows[k]["class"], []).extend(polygons(piece))
        parts = {value: own[0] if len(own) == 1 else unary_union(own) for value, own in pieces.items() if own}
        if not any(part is parcel for part in parts.values()):
            parts[None] = parcel.difference(unary_union(list(parts.values())))
        for value, part in parts.items():
            if part.area > 1e-6:
                yield {**row, "class": value, "share": part.area / parcel.area}, part


job, *inputs, output = sys.argv[1:]
with open(output, "w", encoding="utf8") as out:
    out.write('{"type":"FeatureCollection","features":[\n')
    for count, (row, geometry) in enumerate({"topology": topology, "overlay": overlay}[job](*inputs)):
        row.update(area_grid=geometry.area, width=2 * geometry.area / geometry.length)
        out.write((",\n" if count else "") + json.dumps({"type": "Feature", "properties": row, "geometry": mapping(geometry)}))
    out.write("\n]}\n")
