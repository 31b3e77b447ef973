"""Short ways to read a site list whole."""

import numpy as np

from app.ingest.sites.positions import CoordinateOptions, coordinate_roles
from app.ingest.sites.site_list import DetailOptions, read_site_list
from app.ingest.tables.reader import FileOptions, read_table
from tests.ingest.files import POINTS


def site_list(data, box=None, **options):
    coordinates, details = (
        kind(**{name: options.pop(name) for name in kind._fields if name in options})
        for kind in (CoordinateOptions, DetailOptions)
    )
    roles = coordinate_roles(coordinates.lat, coordinates.lon)
    table = read_table(data.encode(), FileOptions(**options), roles)
    return read_site_list(table, coordinates, details, box)


def sectors(found):
    return [run.tolist() for run in np.split(found.sectors.azimuths, found.sectors.offsets[1:-1])]


def masts(header, *sites):
    """A row for each cell of each site. The sites go from south to north, as a layout's do."""
    lines = [
        f"{POINTS[0, 1] + n / 300:.6f}\t{POINTS[0, 0] + n * n % 7 / 300:.6f}\t{cell}"
        for n, cells in enumerate(sites)
        for cell in (cells if isinstance(cells, list) else [cells])
    ]
    return "\n".join([f"lat\tlon\t{header}", *lines])
