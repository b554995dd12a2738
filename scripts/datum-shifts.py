"""Rewrites datum-shifts.json from the EPSG tables in PROJ's database. Needs pyproj; run it only to update them.

The epsg-index package cannot be trusted for these: it copies rotations without converting their sign
convention or unit, which moves the Dutch grid by 177 m, and it has none where a grid file is the best route.
"""
import json
import math
import os
import re
import sqlite3
from collections import defaultdict

import pyproj

# Systems within a metre or two of WGS 84: itself, ETRS89, NAD83, GDA94, SIRGAS 2000, NZGD2000, JGD2000, KGD2002.
LIKE_WGS84 = (4326, 4258, 4269, 4283, 4674, 4167, 4612, 4737)
ARC_SECOND = math.radians(1 / 3600)

database = sqlite3.connect(os.path.join(pyproj.datadir.get_data_dir(), "proj.db"))
database.row_factory = sqlite3.Row
query = lambda sql: database.execute(sql).fetchall()
UNITS = {str(row["code"]): row["conv_factor"] for row in query("SELECT * FROM unit_of_measure WHERE auth_name = 'EPSG'")}
BOXES = {
    (row["object_table_name"], row["object_auth_name"], str(row["object_code"])): row
    for row in query("SELECT * FROM usage JOIN extent ON extent_auth_name = extent.auth_name AND extent_code = extent.code")
}


def box_of(table, row):
    box = BOXES.get((table, row["auth_name"], str(row["code"])))
    if box is None or box["west_lon"] is None:
        return None
    west, east = box["west_lon"], box["east_lon"]
    return west, box["south_lat"], east + 360 * (east < west), box["north_lat"]


def overlap(a, b):
    width = max(min(a[2], b[2] + turn) - max(a[0], b[0] + turn) for turn in (-360, 0, 360))
    height = math.sin(math.radians(min(a[3], b[3]))) - math.sin(math.radians(max(a[1], b[1])))
    return max(0, width) * max(0, height)


def position_vector(row):
    """Metres, arc seconds and parts per million, in the convention of +towgs84."""
    scaled = lambda name, unit: (row[name] or 0) * UNITS.get(str(row[f"{unit}_uom_code"]), 0)
    shift = [scaled(name, "translation") for name in ("tx", "ty", "tz")]
    sign = -1 if re.search(r"Coordinate Frame|\(CF", row["method_name"]) else 1
    rx, ry, rz = (sign * scaled(name, "rotation") for name in ("rx", "ry", "rz"))
    scale = scaled("scale_difference", "scale_difference")
    px, py, pz = (scaled(name, "pivot") for name in ("px", "py", "pz"))
    about_pivot = (scale * px - rz * py + ry * pz, rz * px + scale * py - rx * pz, -ry * px + rx * py + scale * pz)
    values = [t - p for t, p in zip(shift, about_pivot)] + [r / ARC_SECOND for r in (rx, ry, rz)] + [scale * 1e6]
    return ",".join(f"{round(value, 6) + 0:.10g}" for value in values)


def datum_name(row):
    """Without the prime meridian, which the definition handles apart from the shift."""
    return re.sub(r" \((Paris|Ferro|Oslo|Jakarta|Lisbon|Bern|Bogota|Athens|Rome|Brussels|Madrid|Stockholm)\)", "", row["name"])


geodetic = {(row["auth_name"], str(row["code"])): row for row in query("SELECT * FROM geodetic_crs")}
routes = defaultdict(list)
for row in query("SELECT * FROM helmert_transformation WHERE auth_name = 'EPSG' AND NOT deprecated AND rate_tx IS NULL"):
    if int(row["target_crs_code"]) in LIKE_WGS84:
        routes[datum_name(geodetic["EPSG", str(row["source_crs_code"])])].append(row)


def best_route(base, box):
    """Of the shifts that cover nearly as much of the system's area as any, the most accurate, with its accuracy."""
    if box is None or (base["auth_name"] == "EPSG" and int(base["code"]) in LIKE_WGS84):
        return None
    covers = [(overlap(box, box_of("helmert_transformation", row)), row) for row in routes[datum_name(base)]]
    most = max((cover for cover, _ in covers), default=0)
    wide = [row for cover, row in covers if cover > 0.7 * most]
    if not wide:
        return None
    best = min(wide, key=lambda row: (row["accuracy"] or 0, -int(row["code"])))
    # Where no one shift serves the whole area, claim no more than the worst of those that share it.
    sharing = [best] if most > 0.8 * overlap(box, box) else [row for cover, row in covers if cover > 0]
    return position_vector(best), max(row["accuracy"] or 0 for row in sharing)


chosen = {key: best_route(row, box_of("geodetic_crs", row)) for key, row in geodetic.items()}
for row in query("SELECT * FROM projected_crs WHERE geodetic_crs_code IS NOT NULL"):
    base = geodetic[row["geodetic_crs_auth_name"], str(row["geodetic_crs_code"])]
    chosen[row["auth_name"], str(row["code"])] = best_route(base, box_of("projected_crs", row))
for row in query("SELECT * FROM compound_crs"):
    chosen[row["auth_name"], str(row["code"])] = chosen.get((row["horiz_crs_auth_name"], str(row["horiz_crs_code"])))

groups = defaultdict(list)
for (authority, code), route in chosen.items():
    if route is not None and authority in ("EPSG", "ESRI"):
        groups[route].append(int(code))
lines = (json.dumps([shift, accuracy, sorted(codes)], separators=(",", ":")) for (shift, accuracy), codes in sorted(groups.items()))
with open(os.path.join(os.path.dirname(__file__), "datum-shifts.json"), "w") as file:
    file.write("[\n" + ",\n".join(lines) + "\n]\n")
