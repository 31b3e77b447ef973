"""Plans, runs and independent answers shared by the simulator's tests and benchmarks."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import hyp2f1

from app.core.radio.setting import Radio
from app.sim.chunks import run_chunk
from app.sim.plan import Plan
from app.sim.tally import Tally, estimates, is_done

KEY = np.uint64(2**63 + 12345)
RADIOS = [(4, 0.01, 0), (2.05, 0.003, 0), (8, 1e-4, 0), (3.67, 3, 1e-10), (2.5, 1e4, 1e-9)]


def make_plan(presence=(0.1,), alpha=4.0, threshold=0.01, noise=0.0, **fields):
    """One point for each presence, unless `weights` and `offsets` say otherwise."""
    defaults = {
        "radio": Radio(alpha, threshold, noise),
        "site_density": 10.0,
        "association": "nearest",
        "estimator": "conditional",
        "seed": 1,
        "trials": 20_000,
        "weights": np.ones(len(presence)),
        "presence": np.array(presence, float),
        "offsets": np.arange(len(presence) + 1),
    }
    return Plan(**(defaults | fields))


def run(plan):
    tally = Tally.empty(plan)
    while not is_done(plan, tally):
        tally = tally.merged(run_chunk(plan, tally.chunks))
    return tally


def simulate(plan):
    return estimates(plan, run(plan))


def theorem_1(p, alpha=4.0, threshold=0.01, noise=0.0, site_density=10.0):
    """The Poisson hit probability under `nearest`; with noise, by quadrature in metres."""
    c = threshold ** (2 / alpha) * (2 * math.pi / alpha) / math.sin(2 * math.pi / alpha)
    theta = 2 / ((alpha + 2) * threshold) * hyp2f1(1, 1 + 2 / alpha, 2 + 2 / alpha, -1 / threshold)
    rate = c + theta * p
    if noise == 0:
        return p / rate
    noise_rate = (threshold * noise) ** (2 / alpha) / (math.pi * site_density * 1e-6)
    unit = 1 / (rate + noise_rate)

    def covered(x):
        return math.exp(-rate * unit * x - (noise_rate * unit * x) ** (alpha / 2))

    return p * unit * quad(covered, 0, 60, epsabs=0, epsrel=1e-11, points=[1, 3])[0]


def square(side, centre=(0.0, 0.0)):
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * side / 2 + centre


def poisson_layout(count, seed=0):
    """Sites at 10 per km², and the square that they fill."""
    side = 1000 * math.sqrt(count / 10)
    return np.random.default_rng(seed).uniform(-side / 2, side / 2, (count, 2)), square(side)


def clustered_layout(count, seed=0):
    """Towns of many sizes in a 20 km square, and three strays up to 2,000 km away."""
    rng = np.random.default_rng(seed)
    town = rng.integers(0, 12, count - 3)
    centres, radii = rng.uniform(-8000, 8000, (12, 2)), np.geomspace(30, 3000, 12)
    sites = centres[town] + radii[town, None] * rng.normal(size=(count - 3, 2))
    return np.vstack([sites, [[2e6, 0], [-1e6, 1e6], [3e4, -9e4]]]), square(20_000)


def exact_coverage(sites, users, radio, ranks=None):
    """The NumPy twin of the profile kernel: c_k for each user, from every site one by one."""
    rows = []
    for user in users:
        loss = np.sort(((sites - user) ** 2).sum(axis=1)) ** (radio.path_loss_exponent / 2)
        load = radio.sinr_threshold * loss[:ranks]
        psi = np.log1p(load[:, None] / loss).sum(axis=1) + load * radio.noise_ratio
        rows.append((1 + radio.sinr_threshold) * np.exp(-psi))
    return np.array(rows)


def hit(coverage, p):
    return coverage @ (p * (1 - p) ** np.arange(coverage.shape[-1]))


def coverage(profile):
    """c_k, from a profile that has a drop at every rank."""
    return profile.drops[::-1].cumsum()[::-1]
