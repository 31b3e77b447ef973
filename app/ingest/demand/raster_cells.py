"""Running totals over the tiles of a raster, and the doubts that its values raise."""

import numpy as np

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.demand.raster_grid import Pair, RasterGrid
from app.ingest.notes import Note, choice, counted, refusal

_PREVIEWED = 5
_LARGEST = 1e30
_NEGLIGIBLE = 1e-3


class Tally:
    """`add` takes the tiles one by one, with NaN for no data."""

    def __init__(self, grid: RasterGrid) -> None:
        self.grid = grid
        self.cells = 0
        self.area_km2 = 0.0
        self.as_count = self.as_density = 0.0
        self.first: list[tuple[int, int, float, float]] = []
        self._negative = 0
        self._negative_sum = 0.0
        self._negative_range = [0.0, -np.inf]

    def add(self, values: Floats, low: Pair) -> Floats:
        """The area of each cell. Values that cannot be used become NaN in `values`."""
        if (negative := values[values < 0]).size:
            self._negative += negative.size
            self._negative_sum += float(np.maximum(negative, -_LARGEST).sum())
            least, most = self._negative_range
            self._negative_range = [min(least, negative.min()), max(most, negative.max())]
            values[values < 0] = np.nan
        if np.isnan(values).all():
            return values
        if (largest := np.nanmax(values)) > _LARGEST:
            raise looks_like_nodata(float(largest))
        areas = self.grid.areas_km2(low, low + values.shape[::-1])
        values[np.isnan(areas)] = np.nan
        known = ~np.isnan(values)
        self.cells += int(known.sum())
        self.area_km2 += float(areas[known].sum())
        self.as_count += float(values[known].sum())
        self.as_density += float(values[known] @ areas[known])
        if not self.first or low[1] <= self.first[-1][0] or len(self.first) < _PREVIEWED:
            for row, column in np.argwhere(values > 0)[:_PREVIEWED]:
                place = int(low[1] + row), int(low[0] + column)
                self.first.append((*place, float(values[row, column]), float(areas[row, column])))
            self.first = sorted(self.first)[:_PREVIEWED]
        return areas

    def checked(self) -> list[Note]:
        least, most = self._negative_range
        if least < most and -self._negative_sum > _NEGLIGIBLE * self.as_count:
            message = (
                f"The raster has {counted(self._negative, 'negative cell')}, from {least:g} to "
                f"{most:g}, so it does not count users. Check the file and `band`; if the "
                "lowest value stands for no data, give it as `nodata`."
            )
            raise refusal(Fault.negative_counts, message)
        if not self.as_count:
            raise refusal(Fault.no_counts, "No cell that was read holds a value above 0.")
        if not self._negative:
            return []
        message = f"Took {counted(self._negative, 'negative cell')}, such as {least:g}, as no data."
        return [Note(Warn.negative_cells, message)]

    def preview(self, is_density: bool, first_row: int) -> list[tuple[float, ...]]:
        """The first cells above 0. `first_row` is the file's number for the grid's first row."""
        rows: list[tuple[float, ...]] = []
        for row, column, value, area in self.first:
            lon, lat = self.grid.lonlat(np.array([column + 0.5]), np.array([row + 0.5])).ravel()
            count = value * area if is_density else value
            rows.append((first_row + row, lon, lat, count, area))
        return rows


def looks_like_nodata(value: float) -> Exception:
    message = (
        f"The raster holds {value:.9g}, which usually stands for no data, but does not declare it. "
        "If it is a real value, set `nodata=-1`."
    )
    return choice(Fault.ambiguous_nodata, message, {"nodata": [repr(value).removesuffix(".0")]})
