"""Rough one-core costs of a trial. They size the chunks, so they never depend on a clock."""

import math

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Links
from app.core.radio.setting import Radio
from app.sim.layout.users import lattice, spread_over
from app.sim.numerics.arrays import Integers

_PILOT_USERS = 24


def conditional_trial_seconds(presences: int) -> float:
    return 4e-7 + 6e-9 * min(presences, 96)


def drawn_trial_seconds(radio: Radio, site_density: float) -> float:
    """Sites are drawn out to where δ t^(α/2) times the interference and noise reaches 20."""
    power = 2 / radio.path_loss_exponent
    scale = math.pow(20 / radio.sinr_threshold, power)
    sites = scale * math.sin(math.pi * power) / (math.pi * power)
    if (noise := radio.unit_noise(site_density)) > 0:
        sites = min(sites, scale / math.pow(noise, power))
    return 2e-7 + 5e-9 * sites


def sampled_trial_seconds(sites: int, links: Links, reach: float) -> float:
    """A chunk's users lie far apart on a large layout, and then share little of their work."""
    drawing = (5e-6 + 2e-7 * math.sqrt(sites)) * (2 if links.antenna == "sector" else 1)
    return drawing + 1e-7 * reach


def request_seconds(videos_per_point: Integers) -> float:
    """Each point looks its video up by bisection."""
    return float(np.sum(2e-9 + 1e-8 * np.log2(videos_per_point)))


def layout_trial_seconds(sites: Floats, area: Floats, radio: Radio) -> float:
    """From the number of sites that might cover each of a few users."""
    ranks = np.unique(np.geomspace(1, len(sites), 64).astype(np.int64))
    counts = np.diff(ranks, prepend=0)
    site_x, site_y = np.ascontiguousarray(sites.T)
    in_reach = 0
    for x, y in spread_over(area, *lattice(_PILOT_USERS)):
        squared = np.sort((site_x - x) ** 2 + (site_y - y) ** 2)[ranks - 1]
        loss = (squared + 1e-6) ** (radio.path_loss_exponent / 2)
        load = radio.sinr_threshold * loss
        exponents = (np.log1p(load[:, None] / loss) * counts).sum(axis=1) + load * radio.noise_ratio
        in_reach += int(counts[exponents < 20].sum())
    return 1e-6 + 5e-7 * math.log2(len(sites)) + 4e-8 * in_reach / _PILOT_USERS
