"""A plain copy of one layer of a GeoPackage.

A GeoPackage is a database, whose views, triggers and virtual tables are programs. GDAL runs them
with SpatiaLite, which can read other files. So GDAL is given a new database of stored values alone.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from smsim.core.errors import InputError
from smsim.io.read.shapes import projections
from smsim.io.read.source import File, require_within

EMPTY_GEOPACKAGE = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name, srs_id INTEGER PRIMARY KEY, organization, organization_coordsys_id, definition,
    description, definition_12_063);
CREATE TABLE gpkg_contents (
    table_name, data_type, identifier, description, last_change, srs_id,
    min_x, min_y, max_x, max_y);
CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z, m);
INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('zones', 'features', 1);
"""


def is_geopackage(file: File) -> bool:
    return file.data.startswith(b"SQLite format 3\0") and file.data[68:70] == b"GP"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def _opened(file: File) -> Iterator[sqlite3.Connection]:
    content = bytearray(file.data)
    content[18:20] = b"\1\1"  # a database in memory cannot have a write-ahead log
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content)
        database.execute("PRAGMA trusted_schema = OFF")
        database.text_factory = lambda text: text.decode(errors="replace")
        database.row_factory = sqlite3.Row
        yield database


def _stored(file: File, database: sqlite3.Connection, table: str) -> sqlite3.Cursor:
    """The rows of an ordinary table, without any columns that it computes."""
    query = "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'"
    ((statement,),) = database.execute(query, [table])
    if not statement.upper().startswith("CREATE TABLE "):
        raise InputError(
            f'"{table}" in {file.name} is a view or a virtual table, which could draw on other '
            "files. Export the layer to a new GeoPackage."
        )
    columns = database.execute(f"PRAGMA table_info({_quoted(table)})")
    names = ", ".join(_quoted(column["name"]) for column in columns)
    return database.execute(f"SELECT {names} FROM {_quoted(table)}")


def layers(file: File) -> list[str]:
    with _opened(file) as database:
        if not database.execute("PRAGMA table_info(gpkg_geometry_columns)").fetchall():
            return []
        return [row["table_name"] for row in _stored(file, database, "gpkg_geometry_columns")]


def _copy_projection(
    file: File, source: sqlite3.Connection, copy: sqlite3.Connection, number: int
) -> None:
    for row in map(dict, _stored(file, source, "gpkg_spatial_ref_sys")):
        if row["srs_id"] == number and number > 0:  # 0 and -1 mean that it is not known
            texts = [str(row.get(key, "undefined")) for key in ("definition", "definition_12_063")]
            for text in texts:
                projections.require_self_contained(file.name, text)
            authority = "EPSG" if str(row["organization"]).upper() == "EPSG" else "NONE"
            copy.execute(
                "INSERT INTO gpkg_spatial_ref_sys VALUES (?, 1, ?, ?, ?, '', ?)",
                [row["srs_name"], authority, row["organization_coordsys_id"], *texts],
            )


def _declared(column: sqlite3.Row, geometry: str) -> str:
    """A column's definition in the copy, which has a plain type and nothing else."""
    kind = column["type"].upper().partition("(")[0].strip()
    if column["name"].casefold() == geometry.casefold():
        kind = "GEOMETRY"
    elif column["pk"] == 1 and kind == "INTEGER":
        kind = "INTEGER PRIMARY KEY"
    elif not re.fullmatch("[A-Z]*INT(EGER)?|BOOLEAN|FLOAT|DOUBLE|REAL|BLOB", kind):
        kind = "TEXT"
    return f"{_quoted(column['name'])} {kind}"


def plain_copy(file: File, layer: str, with_projection: bool) -> bytes:
    """A new GeoPackage, with the stored values of one layer as its table "zones"."""
    with _opened(file) as source, closing(sqlite3.connect(":memory:")) as copy:
        listed = _stored(file, source, "gpkg_geometry_columns").fetchall()
        entry = next(row for row in listed if row["table_name"] == layer)
        rows = _stored(file, source, layer)
        columns = source.execute(f"PRAGMA table_info({_quoted(layer)})").fetchall()
        copy.executescript(EMPTY_GEOPACKAGE)
        if with_projection:
            _copy_projection(file, source, copy, entry["srs_id"])
        copy.execute(
            "INSERT INTO gpkg_geometry_columns VALUES ('zones', ?, 'GEOMETRY', 1, 2, 2)",
            [entry["column_name"]],
        )
        declared = ", ".join(_declared(column, entry["column_name"]) for column in columns)
        copy.execute(f"CREATE TABLE zones ({declared})")
        insert = f"INSERT INTO zones VALUES ({', '.join('?' for _ in columns)})"
        size = 0
        for row in rows:
            # A column's default is stored once, and can be repeated in every row.
            size += sum(len(value) if isinstance(value, str | bytes) else 8 for value in row)
            require_within(file.name, size, "bytes when unpacked")
            copy.execute(insert, tuple(row))
        copy.commit()
        return copy.serialize()
