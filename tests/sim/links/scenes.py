"""Radios and layouts shared by the tests and benchmarks of drawn links."""

import numpy as np

from app.core.radio.curves import RankCurve
from app.core.radio.model import Links
from app.sim.layout.by_links import Sample, usual_users
from app.sim.layout.scene import Scene
from app.sim.links.deployment import SiteValues

STREET = Links("umi", 3.53, tx_power_w=5)
ROOFTOP = Links("uma", 3.908, site_height_m=25, antenna="sector", tx_power_w=40)
SHADOWED = Links(path_loss_exponent=3, shadowing_db=8, reference_loss_db=40)
NOISE_W = 3e-12
PRESENCE = np.array([0.003, 0.02, 0.1, 0.5, 1])


def scattered(count, links, density=10.0, **fields):
    """So many sites at random in a square; none for Poisson sites."""
    if not count:
        return Scene(links=links, site_density=density)
    side = 1000 * np.sqrt(count / density)
    sites = side * np.random.default_rng(count).random((count, 2))
    area = side * np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
    return Scene(links=links, site_density=density, sites=sites, area=area, **fields)


def mixed_values(count):
    """Masts and lamp posts, with one to six sectors, and some blanks."""
    rng = np.random.default_rng(0)
    offsets = np.append(0, np.cumsum(rng.choice([0, 1, 2, 6], count)))
    return SiteValues(
        heights_m=rng.choice([np.nan, 6, 18, 45], count),
        powers_w=rng.choice([np.nan, 0.2, 200], count, p=[0.3, 0.6, 0.1]),
        azimuths_deg=360 * rng.random(offsets[-1]),
        sector_offsets=offsets,
    )


def profile_of(scene, reception, users=None, **options):
    """h at PRESENCE, and its stated error."""
    (profile,) = Sample(scene, users or usual_users(scene, reception.fading), **options).profiles(
        [reception]
    )
    return RankCurve(profile.ranks, profile.drops).hit(PRESENCE), profile.error
