"""Users' files to arrays: unpacking, decoding, tables, coordinates and counts."""

from app.polars_runtime import choose_runtime

choose_runtime()
