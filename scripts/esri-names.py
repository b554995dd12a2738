"""Rewrites esri-names.json from PROJ's database. Needs pyproj; run it only to update the names.

A .prj seldom carries an EPSG code, and spells names in Esri's way. "datums" leads from a datum's name to its
geographic system. "projected" names the systems whose projection proj4 does not read faithfully from a .prj.
"""
import json
import os
import re
import sqlite3

import pyproj

# Transverse Mercator, Lambert conformal conic with two parallels, Albers and Lambert azimuthal equal-area.
READ_FAITHFULLY = ("9807", "9802", "9822", "9820")

database = sqlite3.connect(os.path.join(pyproj.datadir.get_data_dir(), "proj.db"))
key = lambda name: re.sub(r"^(d|gcs)_|[^a-z0-9]", "", name.lower())

datums = {}
for code, name, datum, datum_name in database.execute(
    """SELECT crs.code, crs.name, datum.code, datum.name FROM geodetic_crs crs
       JOIN geodetic_datum datum ON datum.auth_name = datum_auth_name AND datum.code = datum_code
       WHERE crs.auth_name = 'EPSG' AND type = 'geographic 2D' ORDER BY crs.deprecated, CAST(crs.code AS INTEGER)"""
).fetchall():
    aliases = database.execute(
        "SELECT alt_name FROM alias_name WHERE table_name = 'geodetic_datum' AND code = ? AND source = 'ESRI'", (datum,)
    )
    for spelling in [re.sub(" ensemble$", "", datum_name)] + [alias for (alias,) in aliases]:
        datums.setdefault(key(spelling), int(code))

projected = {}
for alias, code, method in database.execute(
    """SELECT alt_name, crs.code, method_code FROM alias_name alias
       JOIN projected_crs crs ON crs.auth_name = alias.auth_name AND crs.code = alias.code
       JOIN conversion ON conversion.auth_name = conversion_auth_name AND conversion.code = conversion_code
       WHERE table_name = 'projected_crs' AND source = 'ESRI' AND crs.auth_name = 'EPSG' ORDER BY crs.deprecated"""
):
    if str(method) not in READ_FAITHFULLY:
        projected.setdefault(key(alias), int(code))

with open(os.path.join(os.path.dirname(__file__), "esri-names.json"), "w") as file:
    json.dump({"datums": datums, "projected": projected}, file, indent=0, separators=(",", ":"), sort_keys=True)
    file.write("\n")
