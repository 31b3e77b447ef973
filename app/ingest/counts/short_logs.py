"""Counts of too few requests to tell what will be watched.

The share of the requests that went to videos seen exactly once estimates the share of further
requests that will go to videos not seen at all (Good and Turing). New releases only add to it.
"""

import math

import numpy as np

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.counts.reports import Counts
from app.ingest.notes import Note, counted
from app.ingest.vocabulary import Words, words

# MovieTweetings' ratings give 44% after 1,000 rows, 10% after 30,000 and 5% after all 100,000.
_MOST_UNSEEN = 0.1
_REQUESTS = Words(
    "view views viewcount viewings plays play playcount streams requests request hits downloads "
    "count counts n aufrufe abrufe ansichten wiedergaben anzahl vues lectures vistas "
    "visualizaciones reproducciones visualizzazioni visualizações wyświetlenia odtworzenia "
    "weergaven visningar просмотры 播放量 播放数 播放次数 观看次数 再生回数 再生数 視聴回数 조회수"
)
_BESIDE = Words("total number num no of daily weekly monthly page der de nombre número")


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
    name, kinds = table.names[column], (_REQUESTS, _BESIDE, vocabulary.VIDEO)
    plain = all(any(kind.make_up(word) for kind in kinds) for word in words(name))
    if not (plain and _REQUESTS.within(name)) or "000" in name:
        return False
    has_units = any("%" in cell or ":" in cell for cell in table.filled(column))
    return not has_units and bool((found.counts % 1 == 0).all())
