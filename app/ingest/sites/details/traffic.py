"""Each site's traffic: the sum over its rows. Only the proportions matter."""

import numpy as np

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.notes import Note, counted, quoted, refusal
from app.ingest.sites.details.column import Mask, SiteColumn
from app.ingest.sites.details.quantities import Quantity
from app.ingest.vocabulary import words

_POWERS = {"k": 1, "m": 2, "g": 3, "t": 4, "p": 5}
_GIGABYTES = {
    **{prefix + unit: 1000.0**power / 1e9 for prefix, power in _POWERS.items() for unit in "bo"},
    **{f"{prefix}ib": 1024.0**power / 1e9 for prefix, power in _POWERS.items()},
    "bytes": 1e-9,
}
_MOST = 1e30
_CONVINCING_SITES = 3


def read_traffic(column: SiteColumn, in_area: Mask) -> Quantity:
    """In the column's own unit, or in gigabytes if its cells give units such as "800 MB"."""
    values = _in_one_unit(column)
    values = column.usable(
        values, (values >= 0) & (values <= _MOST), np.zeros(len(values), bool), "0 or more"
    )
    # The points of one feature share its row, and its traffic.
    values /= np.bincount(column.rows)[column.rows]
    totals, counts = column.total(values), column.total(np.isfinite(values).astype(float))
    if not totals[in_area].any():
        message = f"No site in the service area has any traffic in {quoted(column.label)}."
        raise refusal(Fault.missing_values, message, column.option)
    column.note_blanks(counts == 0, "traffic", "no users")
    several = (counts > 1) & (totals > 0)
    if several.sum() >= _CONVINCING_SITES and not column.spread(values)[several].any():
        message = (
            f"At each of {counted(several.sum(), 'site')} with several rows, all rows have the "
            f"same {quoted(column.label)}, and were summed. If the figure is already the whole "
            "site's, keep one row for each site."
        )
        column.notes.append(Note(Warn.repeated_traffic, message))
    busiest = np.where(in_area, totals, 0).argmax()
    share = totals[busiest] / totals[in_area].sum()
    if share > 0.5 and in_area.sum() >= 10:
        message = (
            f"One site has {share:.0%} of the traffic in the service area: "
            f"{column.rows_of(np.arange(column.sites) == busiest)}. Check that it is no total."
        )
        column.notes.append(Note(Warn.unusual_values, message))
    return Quantity(values, totals)


def _in_one_unit(column: SiteColumn) -> Floats:
    values, written = column.numbers(_GIGABYTES)
    if written.absent.all():
        return values
    named = next((word for word in words(column.name.lower()) if word in _GIGABYTES), "")
    factors = written.each(_GIGABYTES, _GIGABYTES.get(named, np.nan))
    unknown = np.isnan(factors) & (values > 0)
    if unknown.any():
        message = (
            f"Some cells of {quoted(column.label)} have a unit, but not {column.example(unknown)}. "
            "Give it one, or put the unit of such cells in the header."
        )
        raise refusal(Fault.unit_required, message, column.option)
    return np.where(values == 0, 0, values.clip(-_MOST, 1e40) * factors)
