"""GeoPackages. Only plain tables are read: views and virtual tables are programs, not data."""

import sqlite3
from contextlib import closing

from app.codes import Fault, Warn
from app.ingest.formats.geo import gdal
from app.ingest.formats.geo.layers import Features, chosen_layers, free_name, stacked
from app.ingest.formats.grid import check_length
from app.ingest.notes import Note, listing, refusal

_WITHOUT_JOURNAL = b"\x01\x01"


def read_geopackage(data: bytes, wanted: str | None) -> Features:
    gdal.confine_to("GPKG")
    data, layers, skipped = _plain_tables(data)
    why = f"Views and virtual tables are not read: {listing(skipped)}. Export such a layer anew."
    if skipped and (not layers or wanted in skipped):
        raise refusal(Fault.unsupported_file, why)
    names = chosen_layers(layers, wanted)
    parts, count = [], 0
    for name in names:
        parts.append(gdal.read_layer(data, layer=name))
        count += len(parts[-1].shapes)
        check_length(count)
    features = parts[0]._replace(layer=names[0]) if len(parts) == 1 else _together(parts, names)
    return features._replace(notes=[Note(Warn.layers_skipped, why)] if skipped else [])


def _plain_tables(data: bytes) -> tuple[bytes, list[str], list[str]]:
    """The database without all but its tables; its layers that hold rows; the layers removed."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        # A database that was saved with a write-ahead log cannot be opened from memory.
        database.deserialize(b"".join([data[:18], _WITHOUT_JOURNAL, memoryview(data)[20:]]))
        database.executescript(
            """
            PRAGMA trusted_schema = OFF;
            PRAGMA writable_schema = ON;
            DELETE FROM sqlite_master WHERE NOT coalesce(
                sql LIKE 'CREATE TABLE %' OR sql LIKE 'CREATE INDEX %'
                OR sql LIKE 'CREATE UNIQUE INDEX %' OR sql IS NULL, FALSE
            );
            PRAGMA writable_schema = RESET;
            """
        )
        listed = database.execute("SELECT lower(name) FROM sqlite_master WHERE type = 'table'")
        tables = {name for (name,) in listed}
        if "gpkg_contents" not in tables:
            message = "The file is a SQLite database, not a GeoPackage. Export its table as CSV."
            raise refusal(Fault.unsupported_file, message)
        contents = database.execute(
            "SELECT table_name, lower(table_name), data_type = 'features' FROM gpkg_contents "
            "WHERE data_type IN ('features', 'attributes') AND table_name != 'layer_styles'"
        ).fetchall()
        if not contents:
            message = "The GeoPackage has no layer of features. Export a raster as GeoTIFF."
            raise refusal(Fault.unsupported_file, message)
        filled = [
            (name, has_shapes)
            for name, key, has_shapes in contents
            if key in tables and _has_rows(database, name)
        ]
        layers = [name for name, has_shapes in filled if has_shapes] or [n for n, _ in filled]
        return database.serialize(), layers, [n for n, key, _ in contents if key not in tables]


def _has_rows(database: sqlite3.Connection, table: str) -> bool:
    escaped = table.replace('"', '""')
    return database.execute(f'SELECT 1 FROM "{escaped}" LIMIT 1').fetchone() is not None


def _together(parts: list[Features], names: list[str]) -> Features:
    if len({part.crs for part in parts}) > 1:
        message = "The layers have different coordinate systems. Set `layer` to one of them."
        raise refusal(Fault.ambiguous_layer, message, "layer")
    features = stacked(parts)
    layers = [name for part, name in zip(parts, names, strict=True) for _ in part.shapes]
    features.columns[free_name("layer", features.columns)] = layers
    return features
