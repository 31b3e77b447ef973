"""Counts of too few requests to tell what will be watched.

The share of the requests that went to videos seen exactly once estimates the share of further
requests that will go to videos not seen at all (Good and Turing). New releases only add to it.
"""

import math

import numpy as np

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.counts.reports import Counts
from app.ingest.counts.units import time_counted_unit
from app.ingest.notes import Note, counted
from app.ingest.vocabulary import Words

# MovieTweetings' ratings give 44% after 1,000 rows, 10% after 30,000 and 5% after all 100,000.
_MOST_UNSEEN = 0.1
_NOT_REQUESTS = Words(
    "share shares percent percentage pct anteil marktanteil prozent part pdm cuota porcentaje "
    "quota udział aandeel andel доля 份额 占比 シェア 점유율 weight score rating popularity index "
    "rank ratio rate probability revenue usd eur gbp kb mb gb tb kib mib gib tib k m mn "
    "mm bn thousand thousands million millions billion billions tsd tausend mio mrd milliers mil "
    "miles millones milhões migliaia milioni tys mln тыс млн 千 万 萬 亿 億"
)


def short_log_notes(found: Counts) -> list[Note]:
    share = np.count_nonzero(found.counts == 1) / (total := found.counts.sum())
    if share <= _MOST_UNSEEN or not _counts_requests(found):
        return []
    advice = "Upload a longer log"
    if (rest := math.floor(100 * (1 - share) + 1e-9) / 100) > 0:
        advice += f", or set `catalogue.cacheable_share` to {rest:g} at most"
    if found.timeline is not None:
        advice += ". Under `catalogue.refresh_days` that share is measured, and needs no setting"
    message = (
        f"The file is too short to trust: {share:.0%} of its {counted(int(total), 'view')} went to "
        "videos that were seen only once. At least as large a share of future views is likely to "
        f"go to videos that it does not list, so hits and profits come out too high. {advice}."
    )
    return [Note(Warn.short_log, message)]


def _counts_requests(found: Counts) -> bool:
    """A 1 among hours, shares, scores or thousands of views is no single request."""
    table, column = found.table, found.columns.count
    if column is None:
        return True
    name, kinds = table.names[column], (_NOT_REQUESTS, vocabulary.AVERAGE, vocabulary.BYTES)
    if any(kind.within(name) for kind in kinds) or time_counted_unit(name) or "000" in name:
        return False
    has_units = any("%" in cell or ":" in cell for cell in table.filled(column))
    return not has_units and bool((found.counts % 1 == 0).all())
