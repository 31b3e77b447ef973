"""The warning that a refilled catalogue's stated turnover is not what its refills would write."""

import numpy as np

from app.codes import Warn
from app.core import Caching
from app.core.arrays import Floats
from app.core.history.refills import Forecast
from app.schemas.common import Notice
from app.services.scenario.resolve import Resolved
from app.wording import quoted

_MISMATCH = 1.5


def about_turnover(resolved: Resolved, fractions: Floats) -> list[Notice]:
    """For the first catalogue whose turnover is far from that of the spaces rented for it."""
    for place, videos in enumerate(resolved.videos):
        if not (videos.refilled and (stated := videos.catalogue.turnover)):
            continue
        caching = resolved.cachings[place]
        renting = np.flatnonzero((np.array(resolved.caching_of) == place) & (fractions > 0))
        if caching.placement != "popularity" or not renting.size:
            continue
        measured = _measured(videos.refilled.forecast, caching, fractions[renting])
        if not 1 / _MISMATCH <= measured / stated <= _MISMATCH:
            whose = f" of {quoted(resolved.names()[renting[0]])}" if resolved.places else ""
            message = (
                f"The catalogue{whose} states a `turnover` of {stated:g}, but its refills would "
                f"write the rented space anew about {measured:.2g} times a month, so the net "
                f"profit is too {'high' if stated < measured else 'low'}. Set it to about "
                f"{measured:.2g}; `POST /backtest` shows the evidence."
            )
            return [Notice(Warn.turnover_differs, message)]
    return []


def _measured(forecast: Forecast, caching: Caching, fractions: Floats) -> float:
    """A space counts as the videos that it holds in the end: exact if their sizes are equal."""
    spaces = caching.size * fractions
    if caching.lease == "sites":
        spaces = np.array([min(caching.size, caching.catalogue_room)])
    sizes = np.broadcast_to(np.asarray(caching.popularity.sizes), forecast.order.size)
    ends, counts = np.append(0, sizes[forecast.order].cumsum()), np.arange(sizes.size + 1)
    held = np.interp(spaces, ends, counts)
    written = np.interp(held, counts, forecast.new_videos) / held * np.minimum(spaces, ends[-1])
    return float(written.sum() / spaces.sum())
