"""Every link of every user in plain NumPy, written from the formulas and sharing no code."""

import numpy as np


def urban_losses(links, d, site_height, user_height, clutter=1.0):
    """In and out of sight, in dB, at the ground distance d."""
    f, rise = links.frequency_ghz, site_height - user_height
    slant = np.log10(np.hypot(d, rise))
    b = 4 * np.maximum(site_height - clutter, 1) * (user_height - clutter) * f / 0.3
    if links.propagation == "umi":
        near = 32.4 + 21 * slant + 20 * np.log10(f)
        far = 32.4 + 40 * slant + 20 * np.log10(f) - 9.5 * np.log10(b**2 + rise**2)
        blocked = 22.4 + 35.3 * slant + 21.3 * np.log10(f) - 0.3 * (user_height - 1.5)
    else:
        near = 28 + 22 * slant + 20 * np.log10(f)
        far = 28 + 40 * slant + 20 * np.log10(f) - 9 * np.log10(b**2 + rise**2)
        blocked = 13.54 + 39.08 * slant + 20 * np.log10(f) - 0.6 * (user_height - 1.5)
    clear = np.where(d <= b, near, far)
    return clear, np.maximum(clear, blocked)


def urban_gains_db(links, d, site_height, rng):
    """(users, sites) path gains, and the users' heights."""
    each, f = (len(d), 1), links.frequency_ghz
    indoors = rng.random(each) < links.indoor_share
    height = 1.5 + 3 * indoors * rng.integers(0, rng.integers(4, 9, each))
    depth = indoors * 25 * np.minimum(rng.random(each), rng.random(each))
    concrete = 10 ** (-(5 + 4 * f) / 10)
    low = 5 - 10 * np.log10(0.3 * 10 ** (-(2 + 0.2 * f) / 10) + 0.7 * concrete)
    high = 5 - 10 * np.log10(0.7 * 10 ** (-(23 + 0.3 * f) / 10) + 0.3 * concrete)
    is_high = rng.random(each) < links.high_loss_share
    wall = np.where(is_high, rng.normal(high, 6.5, each), rng.normal(low, 4.4, each))

    def c(r):
        tall = (np.maximum(height - 13, 0) / 10) ** 1.5
        return (r > 18) * tall * 1.25 * (r / 100) ** 3 * np.exp(-r / 150)

    x, clutter = np.maximum(d - depth, 18), 1.0
    if links.propagation == "umi":
        sight, deviation = 18 / x + (1 - 18 / x) * np.exp(-x / 36), 7.82
    else:
        sight, deviation = (18 / x + (1 - 18 / x) * np.exp(-x / 63)) * (1 + c(x)), 6
        raised = 12 + 3 * np.floor(rng.random(d.shape) * (height - 10.5) / 3)
        clutter = np.where(rng.random(d.shape) * (1 + c(d)) < c(d), raised, 1)
    in_sight = rng.random(d.shape) < sight
    loss = np.where(in_sight, *urban_losses(links, d, site_height, height, clutter))
    shadow = np.where(indoors, 7, np.where(in_sight, 4, deviation)) * rng.standard_normal(d.shape)
    return shadow - loss - indoors * (wall + depth / 2), height


def sector_gains_db(links, below_deg, off_deg):
    off_deg, m = (off_deg + 180) % 360 - 180, links.antenna_elements
    attenuation = np.minimum(30, 12 * (below_deg / 65) ** 2) + np.minimum(
        30, 12 * (off_deg / 65) ** 2
    )
    u = np.pi * (np.sin(np.radians(links.downtilt_deg)) - np.sin(np.radians(below_deg))) + 1e-9
    column = np.sin(m * u / 2) ** 2 / (m * np.sin(u / 2) ** 2)
    return 8 - np.minimum(30, attenuation) + 10 * np.log10(column + 1e-30)


def mean_powers(scene, users, rng, offsets=None):
    """(users, sites, sectors), in watts; 0 for a sector that a site lacks. `offsets` (users, sites,
    2), from each site to each user, take the place of the positions."""
    links, values, count = scene.links, scene.values, len(scene.sites)

    def own(given, default):
        return default if given is None else np.where(np.isnan(given), default, given)

    east, north = (users[:, None] - scene.sites if offsets is None else offsets).transpose(2, 0, 1)
    d = np.hypot(east, north)
    watts = own(values.powers_w, links.tx_power_w) * 10 ** (links.antenna_gain_dbi / 10)
    if links.propagation == "power_law":
        db = links.shadowing_db * rng.standard_normal(d.shape) - links.reference_loss_db
        return (watts * 10 ** (db / 10) * d**-links.path_loss_exponent)[..., None]
    d, site_height = np.maximum(d, 10), own(values.heights_m, links.site_height_m)
    db, height = urban_gains_db(links, d, site_height, rng)
    powers = (watts * 10 ** (db / 10))[..., None]
    if links.antenna == "omni":
        return powers
    runs = [[]] * count
    if values.azimuths_deg is not None:
        runs = np.split(values.azimuths_deg, values.sector_offsets[1:-1])
    runs = [list(run) or [0, 120, 240] for run in runs]
    azimuths = np.array([run + [np.nan] * (max(map(len, runs)) - len(run)) for run in runs])
    below, bearing = np.degrees([np.arctan2(site_height - height, d), np.arctan2(east, north)])
    gains = sector_gains_db(links, below[..., None], bearing[..., None] - azimuths)
    return np.nan_to_num(powers * 10 ** (gains / 10))


def chances(powers, reception, ranks):
    """(users, ranks): the chance that the k-th strongest site covers."""
    best = -np.sort(-powers.max(axis=2), axis=1)[:, :ranks]
    every, load, delta = powers.reshape(len(powers), -1), reception.load, reception.sinr_threshold
    if reception.fading == "none":
        others = every.sum(axis=1, keepdims=True) - best
        return 1.0 * (best >= delta * (reception.noise_power_w + load * others))
    found = np.zeros(best.shape)
    alive = np.arange(len(best))
    for k in range(best.shape[1]):
        s = delta / best[alive, k]
        product = np.prod(1 - load + load / (1 + s[:, None] * every), axis=1)
        own = 1 - load + load / (1 + delta)
        found[alive, k] = np.exp(-s * reception.noise_power_w) * product / own
        kept = found[alive, k] > 1e-5
        alive, every = alive[kept], every[kept]
    return found


def hit_curve(scene, reception, presence, users, seed=0, ranks=400):
    """h at each presence, and its standard error."""
    rng, presence, hits = np.random.default_rng(seed), np.asarray(presence), []
    batch = max(100_000 // len(scene.sites), 1)
    for _ in range(-(-users // batch)):
        powers = mean_powers(scene, scene.place(*rng.random((2, batch))), rng)
        found = chances(powers, reception, ranks)
        hits.append(found @ (presence * (1 - presence) ** np.arange(found.shape[1])[:, None]))
    hits = np.concatenate(hits)
    return hits.mean(axis=0), hits.std(axis=0) / np.sqrt(len(hits))
