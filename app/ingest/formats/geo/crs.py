"""A coordinate system that a file spells out, made safe to use: such a text can name files."""

import re

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

UNUSABLE = "the file's own system"

_CODE = re.compile(r"(EPSG|ESRI|IGNF|OGC):\w{1,30}")
_DEFINITION = re.compile(r"\s*(\{|[A-Z_]+\s*\[)")
_NAMES_FILES = re.compile(
    r"PARAMETERFILE|EXTENSION|GEOIDMODEL|\bPROJ[ -]|(init|proj|grids)\s*=", re.I
)
_MAX_LENGTH = 20_000


def checked_crs(text: str | None) -> str | None:
    """WKT or PROJJSON as a code if it has one, or else as WKT that names no file.

    None stands for a file that states no system. UNUSABLE, which is no system's name, leaves the
    refusal to whoever needs the system, so that the option `crs` can still replace it.
    """
    if not text or re.search("undefined (geographic|cartesian)? ?srs", text[:80], re.I):
        return None
    if _CODE.fullmatch(text):
        return text
    if len(text) > _MAX_LENGTH or not _DEFINITION.match(text) or _NAMES_FILES.search(text):
        return UNUSABLE
    try:
        crs = (CRS.from_json(text) if text.lstrip()[0] == "{" else CRS.from_wkt(text)).to_2d()
        if _NAMES_FILES.search(wkt := crs.to_wkt()) or not (crs.is_geographic or crs.is_projected):
            return UNUSABLE
        Transformer.from_crs(crs, 4326)
        code = ":".join(crs.to_authority() or ())
    except (ProjError, ValueError, RecursionError):
        return UNUSABLE
    return code if _CODE.fullmatch(code) else wkt
