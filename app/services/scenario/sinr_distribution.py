"""The distribution of SINR and SIR over a network's users."""

from dataclasses import replace

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import RadioModel
from app.schemas.questions.coverage import Distribution
from app.services.array_cache import ArrayCache
from app.services.scenario.ground import SitesAndUsers

_THRESHOLDS_DB = np.arange(-80.0, 81.0)
_PERCENTILES = list(range(5, 100, 5))
_SHARE_DECIMALS = 5

_shares = ArrayCache[Floats](2**20, lambda shares: [shares])


def sinr_distribution(ground: SitesAndUsers, model: RadioModel) -> Distribution:
    """Of the link from each user's strongest site. The model's own threshold, its rule and the
    places of the caches play no part."""
    reception = replace(model.reception, sinr_threshold=1.0, handover_margin_db=None)
    ground, model = ground._replace(equipped=None), model._replace(reception=reception)
    sinr, sir = _shares.get((ground.key, model), lambda: _shares_above(ground, model))
    return {
        "thresholds_db": _THRESHOLDS_DB.tolist(),
        "sinr": sinr.round(_SHARE_DECIMALS).tolist(),
        "sir": sir.round(_SHARE_DECIMALS).tolist(),
        "percentiles": _PERCENTILES,
        "sinr_db": _percentiles_db(sinr),
        "sir_db": _percentiles_db(sir),
    }


def _shares_above(ground: SitesAndUsers, model: RadioModel) -> Floats:
    links, reception = model
    receptions = [
        replace(reception, sinr_threshold=10 ** (decibels / 10), noise_power_w=noise)
        for noise in dict.fromkeys([reception.noise_power_w, 0.0])
        for decibels in _THRESHOLDS_DB
    ]
    shares = ground.sample(links, reception.fading).coverages(receptions)
    return np.minimum.accumulate(shares.reshape(-1, len(_THRESHOLDS_DB))[[0, -1]], axis=1)


def _percentiles_db(above: Floats) -> list[float | None]:
    found = np.interp(_PERCENTILES, 100 * (1 - above), _THRESHOLDS_DB, left=np.nan, right=np.nan)
    return [None if np.isnan(value) else round(float(value), 2) for value in found]
