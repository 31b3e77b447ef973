"""Poisson networks with fading and cache contents integrated out.

Distance is t = πλr², in which sites are the arrivals of a unit-rate process, and a = α/2. A trial
draws the nearest sites, out to T. Given them, a site at t covers with probability

    exp(−sν) · Π_j 1/(1 + s t_j^−a) · exp(−T φ(s T^−a)),   s = δ t^a,

where ν is the noise and φ(x) = ∫₁^∞ x/(x + u^a) du gives all sites beyond T exactly. Those sites
serve too: their share is an integral over t > T, taken at a few random, evenly spaced points.

Where coverage is nearly certain, what is lost comes from the rare users whose nearest site is very
far (noise) or very near (it drowns the others). Even draws would meet them in few replicates, and
leave the estimate skewed and its interval too short. Both ends are therefore drawn more often, and
the trial is weighted. A control of known mean takes the weights' own scatter out again.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincc, expit

from app.core.arrays import Floats
from app.core.radio.setting import Radio
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel, step
from app.sim.numerics.vector_math import exp, log

DRAWN_SITES = 12
DIMENSIONS = DRAWN_SITES + 1
DISTANT_SERVERS = 3

# How far the nearest site's draws are pushed outwards and, near the user, inwards.
LEAST_TAIL = 0.25
SOFTENING = 0.1

_LANES = 128
_TABLE_START = -30.0
_TABLE_STEP = 1 / 16
_TABLE_ROWS = 1024

# The rows of the scratch array, each a value for every trial of a batch. A row is contiguous, so
# loops across trials vectorise. The drawn sites' ln t and gains take DRAWN_SITES rows each.
_LOG_T, _FAR, _COVER, _WEIGHT, _SPARE, _EDGE, _T, _LOG_SITES = range(8)
_GAINS = _LOG_SITES + DRAWN_SITES


class ConditionalSums(NamedTuple):
    """Sums over the trials of each run."""

    near: Floats
    """Of c_k, for the drawn sites."""
    distant: Floats
    """For each presence p, of Σ c_k (1 − p)^(k − 1 − DRAWN_SITES) over all later sites."""
    controls: Floats
    """Of a control that follows the nearest site's weighted chance of covering; its mean is 1."""


class _Setting(NamedTuple):
    half_exponent: float
    threshold: float
    noise: float
    beyond_server: float
    """φ(δ)."""
    focus: float
    reach: float


def conditional_sums(
    radio: Radio, site_density: float, points: Floats, sizes: Integers, presence: Floats
) -> ConditionalSums:
    """The trials at `points`, in runs of the given `sizes`."""
    half_exponent, threshold = radio.path_loss_exponent / 2, float(radio.sinr_threshold)
    noise = radio.unit_noise(site_density)
    table, beyond_server = _far_field(half_exponent, threshold)
    focus, reach = sampling_scales(half_exponent, threshold, noise)
    near, distant = np.zeros((len(sizes), DRAWN_SITES)), np.zeros((len(sizes), len(presence)))
    setting = _Setting(half_exponent, threshold, noise, beyond_server, focus, reach)
    scratch = np.empty((_GAINS + DRAWN_SITES, _LANES))
    controls = np.zeros(len(sizes))
    _sum_trials(points, sizes, setting, table, presence, near, distant, controls, scratch)
    return ConditionalSums(near, distant, controls)


def sampling_scales(half_exponent: float, threshold: float, noise: float) -> tuple[float, float]:
    """How far out the nearest site tends to cover, and how far past T to look for servers. Both
    only steer the draws: weights keep the estimate unbiased whatever they are."""
    by_noise = math.pow(threshold * noise, 1 / half_exponent)
    by_sites = math.pow(threshold, 1 / half_exponent) / (1 - 1 / half_exponent)
    reach = 1 / (by_sites + by_noise)
    rates = 1 + _far_field(half_exponent, threshold)[1], by_noise
    larger, smaller = max(rates), min(rates)
    focus = 1 / (larger * math.pow(1 + (smaller / larger) ** half_exponent, 1 / half_exponent))
    return focus, min(reach, 4 * math.sqrt(reach))


def _far_exponent(half_exponent: float, log_x: Floats) -> Floats:
    """φ(x), as an incomplete beta function."""
    power = 1 / half_exponent
    share = np.where(
        log_x < 0,
        betainc(1 - power, power, expit(log_x)),
        betaincc(power, 1 - power, expit(-log_x)),
    )
    return np.exp(power * log_x) * share * (math.pi * power / math.sin(math.pi * power))


@lru_cache(maxsize=32)
def _far_field(half_exponent: float, threshold: float) -> tuple[Floats, float]:
    """Cubic pieces of ln φ against ln x, and φ(δ)."""
    log_x = _TABLE_START + _TABLE_STEP * np.arange(_TABLE_ROWS + 1, dtype=np.float64)
    phi = _far_exponent(half_exponent, log_x)
    value, slope = np.log(phi), (1 + expit(log_x) / phi) * (_TABLE_STEP / half_exponent)
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    table = np.column_stack(
        [value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise]
    )
    return table, float(_far_exponent(half_exponent, np.log([threshold]))[0])


@step
def _cover(
    count: int, half_exponent: float, threshold: float, noise: float, table: Floats, scratch: Floats
) -> None:
    """From a server's ln t, the far field's exponent and the weighted chance that it covers."""
    log_t, far, cover = scratch[_LOG_T], scratch[_FAR], scratch[_COVER]
    weight, load = scratch[_WEIGHT], scratch[_SPARE]
    edge, log_edge = scratch[_EDGE], scratch[_GAINS - 1]
    log_threshold = log(threshold)
    for i in range(count):
        log_x = log_threshold + half_exponent * (log_t[i] - log_edge[i])
        place = min(max((log_x - _TABLE_START) / _TABLE_STEP, 0.0), _TABLE_ROWS - 1e-6)
        row = np.uint32(place)
        u = place - row
        cubic = table[row, 0] + u * (table[row, 1] + u * (table[row, 2] + u * table[row, 3]))
        far[i] = cubic + min(log_x - _TABLE_START, 0.0)
    for i in range(count):
        load[i] = threshold * exp(half_exponent * log_t[i])
        cover[i] = 1.0
    for site in range(DRAWN_SITES):
        gain = scratch[_GAINS + site]
        for i in range(count):
            cover[i] *= 1 + load[i] * gain[i]
    for i in range(count):
        far[i] = edge[i] * exp(far[i])
    for i in range(count):
        exponent = far[i] + load[i] * noise
        cover[i] = weight[i] * exp(-exponent) / cover[i] if exponent < 300 else 0.0


@kernel
def _sum_trials(
    points: Floats,
    sizes: Integers,
    setting: _Setting,
    table: Floats,
    presence: Floats,
    near: Floats,
    distant: Floats,
    controls: Floats,
    scratch: Floats,
) -> None:
    """Loops run across trials. The nearest site is drawn on the scale `focus`, within which it can
    cover, with a heavy tail, and the trial is weighted to make up for that."""
    half_exponent, threshold, noise, beyond_server, focus, reach = setting
    log_t, far, cover = scratch[_LOG_T], scratch[_FAR], scratch[_COVER]
    weight, spare, edge = scratch[_WEIGHT], scratch[_SPARE], scratch[_EDGE]
    tail = max(1 - focus, LEAST_TAIL)
    end = 0
    for run in range(len(sizes)):
        begin, end = end, end + sizes[run]
        for start in range(begin, end, _LANES):
            count = min(_LANES, end - start)
            for site in range(DRAWN_SITES):
                draw = points[site, start:]
                log_site, gain = scratch[_LOG_SITES + site], scratch[_GAINS + site]
                if site == 0:
                    total = 0.0
                    for i in range(count):
                        even = -log(draw[i])
                        kept = even / (even + SOFTENING)
                        gap = even * kept
                        edge[i] = max(focus * (exp(tail * gap) - 1) / tail, 1e-10 * focus)
                        stretch, log_rarity = kept * (2 - kept), even + tail * gap
                        weight[i] = focus * stretch * exp(log_rarity - edge[i])
                        total += stretch * exp(log_rarity - edge[i] / focus)
                    controls[run] += total
                else:
                    for i in range(count):
                        edge[i] -= log(draw[i])
                for i in range(count):
                    log_site[i] = log(edge[i])
                for i in range(count):
                    gain[i] = exp(-half_exponent * log_site[i])

            for site in range(DRAWN_SITES):
                for i in range(count):
                    log_t[i] = scratch[_LOG_SITES + site, i]
                _cover(count, half_exponent, threshold, noise, table, scratch)
                total = 0.0
                for i in range(count):
                    total += cover[i]
                # The product counted the server among its own interferers.
                near[run, site] += total * (1 + threshold)

            draw, t = points[DRAWN_SITES, start:], scratch[_T]
            for server in range(DISTANT_SERVERS):
                for i in range(count):
                    t[i] = edge[i] + reach * (DISTANT_SERVERS / (server + draw[i]) - 1)
                    log_t[i] = log(t[i])
                _cover(count, half_exponent, threshold, noise, table, scratch)
                for i in range(count):
                    cover[i] *= reach * DISTANT_SERVERS / (server + draw[i]) ** 2
                    # No nearer site may hold the video: exp(−p ∫ du/(1 + s u^−a)) from T to t.
                    spare[i] = max(t[i] * (1 + beyond_server) - edge[i] - far[i], 0.0)
                for node in range(len(presence)):
                    chance, total = presence[node], 0.0
                    for i in range(count):
                        total += cover[i] * exp(-min(chance * spare[i], 200.0))
                    distant[run, node] += total
