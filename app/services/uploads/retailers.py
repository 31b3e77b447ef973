"""A table's bytes to a list of retailers."""

from app import limits
from app.ingest.counts.reports import Counts, read_shares
from app.ingest.tables.table import COUNT_ROWS
from app.schemas.uploads.files import PREVIEW_ROWS
from app.schemas.uploads.retailers import CountColumns, RetailerFile, RetailerOptions, RetailerRow
from app.services.context import Context
from app.services.uploads.files import file_options, source_of, warnings_of


def read_retailers(ctx: Context, data: bytes, options: RetailerOptions) -> RetailerFile:
    """Nothing is stored; `ctx` is taken so that all three uploads are called alike."""
    found = read_shares(data, file_options(options), options.title, options.count)
    return RetailerFile(
        retailers=[
            {"name": name, "share": share}
            for name, share in zip(found.titles, found.counts.tolist(), strict=True)
        ],
        preview=[
            RetailerRow(
                row=row["row"], name=row["title"][: limits.MAX_NAME_LENGTH], share=row["count"]
            )
            for row in found.first_rows.head(PREVIEW_ROWS).iter_rows(named=True)
        ],
        columns=count_columns(found),
        source=source_of(found.table, found.rows_read),
        warnings=warnings_of(found.notes),
    )


def count_columns(found: Counts) -> CountColumns:
    title, count, labels = found.columns.title, found.columns.count, found.table.labels
    return CountColumns(
        title=None if title is None else labels[title],
        count=COUNT_ROWS if count is None else labels[count],
    )
