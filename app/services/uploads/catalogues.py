"""A viewing report's bytes to a stored catalogue."""

from typing import TYPE_CHECKING

import numpy as np

from app import limits
from app.ingest.counts.dating import DateOptions
from app.ingest.counts.measures import MeasureOptions
from app.ingest.counts.reports import Counts, read_views
from app.ingest.counts.requests import PathRules
from app.ingest.counts.short_logs import short_log_notes
from app.ingest.counts.timeline import Timeline
from app.ingest.counts.totals import largest_first
from app.ingest.counts.zipf import fit_zipf_exponent
from app.schemas.uploads.catalogues import (
    CatalogueColumns,
    CatalogueOptions,
    CatalogueSummary,
    HistoryKept,
    StoredCatalogue,
    TopVideo,
    VideoRow,
)
from app.schemas.uploads.files import PREVIEW_ROWS
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.files import file_options, source_of, warnings_of
from app.services.uploads.retailers import count_columns
from app.services.uploads.stored_catalogues import CATALOGUES, about_top_titles, history_arrays

if TYPE_CHECKING:
    import polars as pl

_MOST_VIEWED = 5
_TITLES_AT_ONCE = 2**16


def add_catalogue(ctx: Context, data: bytes, options: CatalogueOptions) -> StoredCatalogue:
    summary, arrays = _read(data, options)
    del data  # Storing copies the arrays, so this is when memory is shortest.
    return datasets.add(ctx, CATALOGUES, options, summary, arrays)


def _read(data: bytes, options: CatalogueOptions) -> tuple[CatalogueSummary, datasets.Arrays]:
    found = read_views(
        data,
        file_options(options),
        options.title,
        options.count,
        options.repeats,
        MeasureOptions(options.size, options.duration, options.size_unit, options.duration_unit),
        PathRules(options.query, options.segments),
        DateOptions(options.date, options.date_order),
    )
    views, sizes, durations = found.counts, found.sizes_gb, found.durations_s
    labels, dating, timeline = found.table.labels, found.dating, found.timeline
    summary = CatalogueSummary(
        videos=len(views),
        total_views=float(views.sum()),
        total_size_gb=None if sizes is None else float(sizes.sum()),
        total_duration_hours=None if durations is None else float(durations.sum()) / 3600,
        zipf_exponent=fit_zipf_exponent(views),
        first_day=timeline and timeline.first_day,
        last_day=timeline and timeline.last_day,
        history=timeline and _history_kept(timeline),
        most_viewed=[
            TopVideo(title=found.names[i][: limits.MAX_NAME_LENGTH], views=views[i])
            for i in largest_first(views, _MOST_VIEWED)
        ],
        preview=_preview(found),
        columns=CatalogueColumns(
            **count_columns(found).model_dump(),
            **{m.option: labels[m.column] for m in found.measures if m.column is not None},
            date=labels[dating.columns[0]] if dating and timeline else None,
        ),
        suggestions={m.option: m.suggestions for m in found.measures if m.suggestions}
        | (dating.suggestions if dating else {}),
        source=source_of(found.table, found.rows_read),
        warnings=warnings_of(found.notes + short_log_notes(found))
        + about_top_titles(timeline and timeline.top_titles),
    )
    numbers = {"views": views, "sizes_gb": sizes, "durations_s": durations}
    arrays: datasets.Arrays = {name: array for name, array in numbers.items() if array is not None}
    if found.columns.title is not None:
        arrays |= _packed(found.names)
    if timeline is not None:
        arrays |= history_arrays(timeline.history)
    return summary, arrays


def _history_kept(timeline: Timeline) -> HistoryKept:
    history = timeline.history
    return HistoryKept(
        days=history.days,
        period_days=history.step_days,
        is_request_log=history.views is None,
        top_titles=timeline.top_titles,
    )


def _preview(found: Counts) -> list[VideoRow]:
    rows = found.first_rows.head(PREVIEW_ROWS).fill_nan(None)
    return [
        VideoRow(
            row=row["row"],
            title=row["title"][: limits.MAX_NAME_LENGTH],
            views=row["count"],
            size_gb=row.get("size"),
            duration_s=row.get("duration"),
            date=found.timeline and found.timeline.first_dates[place],
        )
        for place, row in enumerate(rows.iter_rows(named=True))
    ]


def _packed(titles: "pl.Series") -> datasets.Arrays:
    """All titles end to end in UTF-8, and where each starts."""
    if (titles.str.len_bytes() > limits.MAX_NAME_LENGTH).any():
        titles = titles.str.head(limits.MAX_NAME_LENGTH)
    offsets = np.zeros(len(titles) + 1, dtype=np.uint32)
    np.cumsum(titles.str.len_bytes().to_numpy(), out=offsets[1:])
    text = np.empty(offsets[-1], dtype=np.uint8)
    for start in range(0, len(titles), _TITLES_AT_ONCE):
        part = titles.slice(start, _TITLES_AT_ONCE).str.join("").item().encode()
        text[offsets[start] :][: len(part)] = np.frombuffer(part, np.uint8)
    return {"title_bytes": text, "title_offsets": offsets}
