"""A viewing report's bytes to a stored catalogue."""

import numpy as np

from app import limits
from app.ingest.counts.reports import read_views
from app.ingest.counts.zipf import fit_zipf_exponent
from app.schemas.catalogues import CatalogueOptions, CatalogueSummary, StoredCatalogue, TopVideo
from app.services import datasets
from app.services.context import Context
from app.services.retailers import count_columns
from app.services.stored_catalogues import CATALOGUES
from app.services.uploads import file_options, source_of, warnings_of

_MOST_VIEWED = 5


def add_catalogue(ctx: Context, data: bytes, options: CatalogueOptions) -> StoredCatalogue:
    found = read_views(data, file_options(options), options.title, options.count, options.repeats)
    views = found.counts
    summary = CatalogueSummary(
        videos=len(views),
        total_views=float(views.sum()),
        zipf_exponent=fit_zipf_exponent(views),
        most_viewed=[
            TopVideo(title=found.titles[i][: limits.MAX_NAME_LENGTH], views=views[i])
            for i in np.argsort(-views, kind="stable")[:_MOST_VIEWED]
        ],
        columns=count_columns(found),
        source=source_of(found.table, found.rows_read),
        warnings=warnings_of(found.notes),
    )
    return datasets.add(ctx, CATALOGUES, options.name, summary, {"views": views})
