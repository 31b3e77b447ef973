"""Plain NumPy twins of the kernels: the same random numbers, none of the shortcuts."""

import numpy as np
from scipy.integrate import quad

from app.sim.poisson.conditional import DISTANT_SERVERS, DRAWN_SITES, LEAST_TAIL, SOFTENING
from app.sim.poisson.direct import BLOCK, HOPELESS_FADE


def random_bits(key, positions):
    with np.errstate(over="ignore"):
        z = key + (np.asarray(positions, np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> 27)) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> 31)


def uniform(key, trial, stream, count):
    bits = random_bits(random_bits(random_bits(key, trial), stream), np.arange(count))
    return ((bits >> 12) + 0.5) * 2.0**-52


def scrambled(sobol, key, run, dimension):
    """`sobol` holds one coordinate of the unscrambled points."""

    def mirror(words):
        return sum(((words >> bit) & 1) << (31 - bit) for bit in range(32))

    seed = int(random_bits(random_bits(key, run), dimension))
    words = mirror((sobol * 2**32).astype(np.uint32))
    words ^= words * np.uint32(0x3D20ADEA)
    words = (words + np.uint32(seed % 2**32)) * np.uint32(seed >> 32 | 1)
    words ^= words * np.uint32(0x05526C56)
    words ^= words * np.uint32(0x53A22864)
    return (mirror(words) + 0.5) / 2**32


def covering(powers, rest, threshold):
    return np.flatnonzero(powers >= threshold * (powers.sum() - powers + rest))


def poisson_sites(key, trial, a, threshold, noise, most=2**14):
    """The distances and powers of the sites that a trial draws."""
    bits = random_bits(random_bits(random_bits(key, trial), 0), np.arange(most))
    draws = -np.log((bits.view(np.uint32) % 2**31 + 0.5) / 2**31).reshape(-1, 2, BLOCK)
    draws[0, 0, 0] = -np.log(uniform(key, trial, 1, 1)[0])
    t = np.cumsum(draws[:, 0])
    powers = draws[:, 1].ravel() * t**-a
    heard = noise + powers.cumsum() + t ** (1 - a) / (a - 1)
    enough = (threshold * heard * t**a >= HOPELESS_FADE)[BLOCK - 1 :: BLOCK]
    drawn = BLOCK * (enough.argmax() + 1)
    return t[:drawn], powers[:drawn]


def poisson_covering_ranks(key, trial, a, threshold, noise):
    t, powers = poisson_sites(key, trial, a, threshold, noise)
    mean, variance, third = (
        factorial * t[-1] ** (1 - n * a) / (n * a - 1) for n, factorial in ((1, 1), (2, 2), (3, 6))
    )
    u, v = uniform(key, trial, 2, 2)
    z = np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)
    curve = third / (6 * variance)
    far = mean + np.sqrt(variance - 2 * curve**2) * z + curve * (z**2 - 1)
    return covering(powers, noise + far, threshold)


def is_hit(key, trial, ranks, nearest_only, weights, presence):
    """Pick a video, fill the caches, and look for a covering holder."""
    video = np.searchsorted(np.cumsum(weights), uniform(key, trial, 3, 1)[0])
    holders = np.flatnonzero(uniform(key, trial, 4, max(ranks, default=0) + 1) < presence[video])
    return np.isin(holders[:1] if nearest_only else holders, ranks).any()


def conditional_trial(point, a, threshold, noise, focus, reach, p):
    """One trial's c_k, its later sites' term and its control, with the far field by quadrature."""
    gaps, tail = -np.log(point[:DRAWN_SITES]), max(1 - focus, LEAST_TAIL)

    def nearest(u):
        return focus * np.expm1(tail * np.log(u) ** 2 / (SOFTENING - np.log(u))) / tail

    # The weight is the true density over the drawn one, here from a complex-step derivative.
    first, spacing = nearest(point[0]), -nearest(point[0] + 1e-30j).imag * 1e30
    weight, control = np.exp(-first) * spacing, np.exp(-first / focus) / focus * spacing
    t = first + np.append(0, np.cumsum(gaps[1:]))

    def cover(server, others):
        s = threshold * server**a
        # u = T v^(−1/(a−1)) turns the slowly falling tail into a bounded integrand.
        edge = t[-1] ** a
        far = quad(lambda v: s / (s * v ** (a / (a - 1)) + edge), 0, 1, epsrel=1e-11)[0]
        return weight * np.exp(-s * noise - far * t[-1] / (a - 1)) / np.prod(1 + s / others**a)

    near = [cover(t[k], np.delete(t, k)) for k in range(DRAWN_SITES)]
    distant = 0.0
    for u in (np.arange(DISTANT_SERVERS) + point[-1]) / DISTANT_SERVERS:
        server = t[-1] + reach * (1 - u) / u
        nearer = quad(lambda x, s=server: 1 / (1 + threshold * (s / x) ** a), t[-1], server)[0]
        distant += cover(server, t) * np.exp(-p * nearer) * reach / u**2 / DISTANT_SERVERS
    return near, distant, control
