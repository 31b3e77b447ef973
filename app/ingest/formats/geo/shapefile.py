"""Shapefiles."""

import codecs
import io
import zipfile

from app.ingest.formats.geo import gdal
from app.ingest.formats.geo.layers import Features
from app.ingest.formats.geo.shapefile_parts import Parts


def read_shapefile(bundle: bytes, encoding: str) -> Features:
    """GDAL hands the bytes of texts over as Latin-1, since its other encodings need files."""
    codec = codecs.lookup(encoding)
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for suffix, part in Parts.of(bundle)._asdict().items():
            if part and suffix != "cpg":
                archive.writestr(f"layer.{suffix}", part)
    gdal.confine_to("ESRI Shapefile")
    found = gdal.read_layer(target.getvalue(), encoding="ISO-8859-1")

    def decoded(text: str) -> str:
        return text if text.isascii() else codec.decode(text.encode("latin-1"), "replace")[0]

    columns = {decoded(name): list(map(decoded, cells)) for name, cells in found.columns.items()}
    return found._replace(columns=columns)
