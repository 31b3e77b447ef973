"""What is asked of the reader of a demand map, and what it hands back."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from app.core.arrays import Floats
from app.ingest.demand.stored import PointMap, PolygonMap, RasterMap
from app.ingest.notes import Note
from app.ingest.sites.positions import CoordinateOptions
from app.ingest.sites.service_area import Box
from app.ingest.tables.table import FileTable

Values = Literal["count", "density"]

PREVIEWED = 5
NARROW_IT = "Set `bbox` closely around your market."


@dataclass(frozen=True)
class MapOptions:
    coordinates: CoordinateOptions
    count: str | None = None
    values: Values | None = None
    shape: str | None = None
    band: int | None = None
    nodata: float | None = None
    box: Box | None = None


class Previewed(NamedTuple):
    row: int
    lon: float
    lat: float
    weight: float
    area_km2: float | None = None


@dataclass(frozen=True)
class DemandMap:
    """`extent` is positions in degrees that span the map. A raster has no `table`."""

    stored: PointMap | PolygonMap | RasterMap
    total: float
    features: int
    area_km2: float | None
    values: Values
    extent: Floats
    crs: str
    preview: list[Previewed]
    notes: list[Note]
    rows_read: int
    table: FileTable | None = None
    columns: dict[str, int | None] = field(default_factory=dict)
    other_counts: list[int] = field(default_factory=list)
