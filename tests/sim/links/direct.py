"""Who serves whom, by drawing every link, fade and cache in plain NumPy."""

from dataclasses import replace

import numpy as np

from tests.sim.links import twin

POISSON_SITES = 400


def powers_of(scene, users, rng):
    """(users, sites, sectors). Poisson sites fill a disc, drawn anew around each user."""
    if scene.sites is not None:
        return twin.mean_powers(scene, scene.place(*rng.random((2, users))), rng)
    arrivals = rng.standard_exponential((users, POISSON_SITES)).cumsum(axis=1)
    metres = 1000 * np.sqrt(arrivals / (np.pi * scene.site_density))
    offsets = metres * np.exp(2j * np.pi * rng.random(metres.shape))
    sites = np.stack([offsets.real, offsets.imag], axis=-1)
    around = replace(scene, sites=np.zeros((POISSON_SITES, 2)))
    return twin.mean_powers(around, None, rng, sites)


def can_serve(powers, reception, rng):
    """(users, sites): whether a site would serve the user if it held the video."""
    best, sector = powers.max(axis=2), powers.argmax(axis=2)[..., None]
    faded, sent = powers, powers * reception.load
    if reception.fading == "rayleigh":
        faded = powers * rng.standard_exponential(powers.shape)
        sent = faded * (rng.random(powers.shape) < reception.load)
    signal, its_own = (np.take_along_axis(each, sector, 2)[..., 0] for each in (faded, sent))
    others = sent.sum(axis=(1, 2))[:, None] - its_own
    covers = signal >= reception.sinr_threshold * (reception.noise_power_w + others)
    if reception.handover_margin_db is None:
        return covers
    below_db = 10 * np.log10(best.max(axis=1, keepdims=True) / best)
    return (below_db == 0) | (covers & (below_db <= reception.handover_margin_db))


def hit_rates(scene, reception, presence, users, association="nearest"):
    """The share of the requests that are hits at each presence, and its standard error."""
    rng, hits = np.random.default_rng(0), []
    batch = 200_000 // (POISSON_SITES if scene.sites is None else len(scene.sites))
    for _ in range(-(-users // batch)):
        powers = powers_of(scene, batch, rng)
        serves, best = can_serve(powers, reception, rng), powers.max(axis=2)
        holds = rng.random(best.shape) < np.asarray(presence)[:, None, None]
        if scene.equipped is not None:
            holds &= scene.equipped
        if association == "nearest":
            holds &= best == (best * holds).max(axis=2, keepdims=True)
        hits.append((holds & serves).any(axis=2))
    hits = np.hstack(hits)
    rates = hits.mean(axis=1)
    return rates, np.sqrt((rates * (1 - rates) + 1 / hits.shape[1]) / hits.shape[1])


def own_shares(scene, users):
    """For each site, the share of the users whose strongest site it is."""
    rng, count = np.random.default_rng(0), len(scene.sites)
    batch = 200_000 // count
    own = [powers_of(scene, batch, rng).max(axis=2).argmax(axis=1) for _ in range(users // batch)]
    return np.bincount(np.concatenate(own), minlength=count) / np.size(own)
