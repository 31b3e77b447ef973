"""GDAL, cut down to one driver that reads from memory in a sealed process."""

import io
import warnings
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from app import limits
from app.ingest.formats.child import seal
from app.ingest.formats.geo.layers import Features
from app.ingest.formats.grid import check_length, number_text

_SETTINGS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "LIBKML_LAUNDER_FIELD_NAMES": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_READ_GROUND_OVERLAY": "NO",
    "OGR_SQLITE_LIST_VIRTUAL_OGR": "NO",
    "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "YES",
}
_WITH_A_SYSTEM = (
    b'{"type": "FeatureCollection", "features": [],'
    b' "crs": {"type": "name", "properties": {"name": "EPSG:2154"}}}'
)


def confine_to(driver: str) -> None:
    warnings.simplefilter("ignore")
    # This opens the database of coordinate systems, which then stays open.
    pyogrio.read_info(io.BytesIO(_WITH_A_SYSTEM))
    others = ",".join(name for name in pyogrio.list_drivers() if name != driver)
    pyogrio.set_gdal_config_options({"GDAL_SKIP": others})
    pyogrio.set_gdal_config_options(_SETTINGS)
    pyogrio.core._register_drivers()  # Registering is when GDAL drops what it is told to skip.
    if list(pyogrio.list_drivers()) != [driver]:
        raise RuntimeError(f"GDAL here has no {driver} driver of its own")
    seal()


def read_layer(data: bytes, **options: Any) -> Features:
    """`options` are those of `pyogrio.raw.read`."""
    about, _, shapes, fields = pyogrio.raw.read(
        data,
        force_2d=True,
        datetime_as_string=True,
        max_features=limits.MAX_UPLOAD_ROWS + 1,
        **options,
    )
    count = max(map(len, fields), default=0) if shapes is None else len(shapes)
    check_length(count)
    columns = {
        str(name): _texts(values, is_whole=np.dtype(kind).kind in "iub")
        for name, kind, values in zip(about["fields"], about["dtypes"], fields, strict=True)
    }
    shapes = np.full(count, None) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    return Features(columns, shapes, about["crs"])


def _texts(values: NDArray[Any], is_whole: bool) -> list[str]:
    """A column of whole numbers with a gap in it arrives as floats."""
    if values.dtype.kind == "f":
        # Going by its shortest digits keeps a 32-bit 0.1 from becoming 0.10000000149.
        numbers = values.astype(str).astype(float) if values.itemsize < 8 else values
        write = "{:.0f}".format if is_whole else number_text
        return [write(number) if number == number else "" for number in numbers.tolist()]
    return [
        "" if value is None else value.hex() if isinstance(value, bytes) else str(value)
        for value in values.tolist()
    ]
