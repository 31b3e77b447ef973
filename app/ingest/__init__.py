"""Users' files to arrays: unpacking, decoding, tables, coordinates and counts."""
