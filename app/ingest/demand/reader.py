"""Any supported file, told from its bytes and its columns, to a demand map."""

from app.codes import Fault
from app.ingest import vocabulary
from app.ingest.demand.points import read_points
from app.ingest.demand.polygons import read_polygons
from app.ingest.demand.raster import read_raster
from app.ingest.demand.result import DemandMap, MapOptions
from app.ingest.demand.shape_text import spells_polygon
from app.ingest.demand.weights import names_weight
from app.ingest.formats.archives import unpack
from app.ingest.formats.geo.reader import is_tiff
from app.ingest.notes import choice, refusal
from app.ingest.sites.positions import coordinate_roles
from app.ingest.tables.reader import read_table, role
from app.ingest.tables.table import COUNT_ROWS, FileOptions, FileTable


def read_demand_map(data: bytes, file: FileOptions, options: MapOptions) -> DemandMap:
    data, given = unpack(data, file.member), options.coordinates
    of_points: dict[str, object] = {"lat": given.lat, "lon": given.lon, "order": given.order}
    if is_tiff(data):
        of_tables = {"count": options.count, "shape": options.shape, "where": file.where}
        _refuse_unused(of_points | of_tables, "a GeoTIFF; it is for a table")
        return read_raster(data, options)
    _refuse_unused({"band": options.band}, "a table; it is for a GeoTIFF")
    count = None if options.count == COUNT_ROWS else options.count
    roles = [*coordinate_roles(given.lat, given.lon), role(count, names_weight)]
    table = read_table(data, file, [*roles, role(options.shape, vocabulary.POINT.within)])
    if options.shape is not None:
        _refuse_unused(of_points, "polygons; give it or `shape`, not both")
        return read_polygons(table, table.column(options.shape, "shape"), options)
    shapes = [] if given.lat or given.lon else _shape_columns(table)
    if len(shapes) > 1:
        offers = {"shape": table.labels_of(shapes)}
        raise choice(Fault.ambiguous_columns, "Several columns hold polygons.", offers)
    if shapes:
        return read_polygons(table, shapes[0], options)
    return read_points(table, options)


def _shape_columns(table: FileTable) -> list[int]:
    return [c for c in table.filled_columns if any(map(spells_polygon, table.sample_of(c)))]


def _refuse_unused(options: dict[str, object], subject: str) -> None:
    for name, value in options.items():
        if value:
            raise refusal(Fault.invalid_input, f"`{name}` does not apply to {subject}.", name)
