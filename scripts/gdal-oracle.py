"""Asks GDAL, and through it PROJ, about many CRSs in one process. Its command-line tools take one CRS a process.

Standard input is a JSON array of questions, and standard output the array of their answers.
  {"crs": text, "points"?: [[lon, lat]], "forms"?: [name]}
  {"points": [[lon, lat]], "xy": [[x, y]] or null, "texts": {name: text or null}, "datum": name}
Points are degrees from Greenwich on the CRS's own datum: by default, five spread over its area of use.
"xy" is in the axis order that GDAL uses in files.
"""

import ctypes as c
import ctypes.util
import json
import math
import sys

gdal = c.CDLL(ctypes.util.find_library("gdal"))
gdal.CPLSetErrorHandler(gdal.CPLQuietErrorHandler)
gdal.CPLSetConfigOption(b"OSR_USE_NON_DEPRECATED", b"NO")
for name in ("OSRNewSpatialReference", "OSRCloneGeogCS", "OCTNewCoordinateTransformation"):
    getattr(gdal, name).restype = c.c_void_p
for name in ("OSRGetPrimeMeridian", "OSRGetAngularUnits"):
    getattr(gdal, name).restype = c.c_double
gdal.OSRGetAttrValue.restype = c.c_char_p

TRADITIONAL_GIS_ORDER = 0
WKT_FORMATS = {"esri": b"FORMAT=WKT1_ESRI", "wkt1": b"FORMAT=WKT1_GDAL", "wkt2": b"FORMAT=WKT2_2019"}
SPREAD = [(0.5, 0.5), (0.1, 0.1), (0.9, 0.1), (0.1, 0.9), (0.9, 0.9)]


def read(text):
    crs = c.c_void_p(gdal.OSRNewSpatialReference(None))
    gdal.OSRSetAxisMappingStrategy(crs, TRADITIONAL_GIS_ORDER)
    return None if gdal.OSRSetFromUserInput(crs, text.encode()) else crs


def write(crs, form):
    text = c.c_char_p()
    if form == "projjson":
        failed = gdal.OSRExportToPROJJSON(crs, c.byref(text), None)
    elif form == "proj":
        failed = gdal.OSRExportToProj4(crs, c.byref(text))
    else:
        failed = gdal.OSRExportToWktEx(crs, c.byref(text), (c.c_char_p * 2)(WKT_FORMATS[form], None))
    return None if failed or not text.value else text.value.decode()


def spread_over_area(crs):
    box = [c.c_double() for _ in range(4)]
    gdal.OSRGetAreaOfUse(crs, *map(c.byref, box), None)
    west, south, east, north = (side.value for side in box)
    width = east - west if east > west else east - west + 360
    return [[(west + u * width + 180) % 360 - 180, south + v * (north - south)] for u, v in SPREAD]


def project(crs, points):
    base = c.c_void_p(gdal.OSRCloneGeogCS(crs))
    gdal.OSRSetAxisMappingStrategy(base, TRADITIONAL_GIS_ORDER)
    meridian = gdal.OSRGetPrimeMeridian(base, None)
    unit = math.degrees(gdal.OSRGetAngularUnits(base, None))
    x = (c.c_double * len(points))(*[(lon - meridian) / unit for lon, _ in points])
    y = (c.c_double * len(points))(*[lat / unit for _, lat in points])
    transformation = c.c_void_p(gdal.OCTNewCoordinateTransformation(base, crs))
    done = transformation and gdal.OCTTransform(transformation, len(points), x, y, None)
    gdal.OCTDestroyCoordinateTransformation(transformation)
    gdal.OSRRelease(base)
    return [list(xy) if all(map(math.isfinite, xy)) else None for xy in zip(x, y)] if done else None


def answer(question):
    crs = read(question["crs"])
    if not crs:
        return {"points": [], "xy": None, "texts": {}, "datum": ""}
    points = question.get("points") or spread_over_area(crs)
    texts = {form: write(crs, form) for form in question.get("forms", [])}
    datum = (gdal.OSRGetAttrValue(crs, b"DATUM", 0) or b"").decode()
    result = {"points": points, "xy": project(crs, points), "texts": texts, "datum": datum}
    gdal.OSRRelease(crs)
    return result


json.dump([answer(question) for question in json.load(sys.stdin)], sys.stdout)
