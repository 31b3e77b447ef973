"""A cheap model of a retailer's hits: what each site brings, less the overlap of each pair.

It is the expansion of the hits, to second order, about a random sample of the sites. With
d_l = c_l − c_(l+1), a user's hit chance is Σ_l d_l · Pr(one of its l best sites has the video).
A site of rank k therefore brings Σ_(l≥k) d_l E[a_(1+n)], where n counts the retailer's other sites
among those l, and two sites, the weaker of rank k, overlap by Σ_(l≥k) d_l E[a_(1+n) − a_(2+n)].
"""

from typing import NamedTuple

import numpy as np
from scipy.special import comb

from app.core.arrays import Floats
from app.sim.assignment.audience import Audience, Numbers, Singles
from app.sim.assignment.rescoring import Holdings
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import kernel, step
from app.sim.numerics.vector_math import Bits

# The retailers' overlaps are mixtures of this many shapes, so they cost no more when many.
_SHAPES = 4
# Overlaps are smooth, so one user in this many is enough to measure them.
_THINNING = 2


class Overlaps(NamedTuple):
    """Site s overlaps `others[i]`, in rising order, for each i from `starts[s]` to the next."""

    starts: Integers
    others: Numbers
    amounts: Singles
    """For each pair, its overlap in each shape."""
    mixtures: Singles
    """For each retailer, its weight on each shape."""
    alone: Floats
    """For each site and retailer, what the site would bring if the retailer had no other."""


class _Scratch(NamedTuple):
    """While one site's overlaps are summed: who last met each site, those met, and the sums."""

    seen_by: Integers
    seen: Integers
    sums: Singles
    filled: Integers
    """How far each site's list has been written."""


def overlaps_of(audience: Audience, holdings: Holdings, fractions: Floats) -> Overlaps:
    """The model for retailers that hold about these fractions of the sites."""
    sites, ranks = len(holdings.owners), audience.chances.shape[1]
    firsts = holdings.firsts
    rivals, own = np.arange(ranks)[:, None], np.arange(ranks)
    held = np.append(fractions, 0.0)[:, None, None]
    binomial = comb(rivals, own) * held**own * (1 - held) ** np.maximum(rivals - own, 0)
    brings = np.einsum("vln,vn->vl", binomial, firsts[:, :-1])
    shares = np.zeros_like(brings)
    shares[:, 1:] = np.einsum("vln,vn->vl", binomial, -np.diff(firsts))[:, :-1]
    scales = np.maximum(shares.max(axis=1, keepdims=True), 1e-300)
    shapes = np.zeros((ranks, _SHAPES))
    found = np.linalg.svd(shares / scales, full_matrices=False)[2][:_SHAPES]
    shapes[:, : len(found)] = found.T
    mixtures = shares @ shapes

    starts, drops = np.zeros(sites + 1, np.int64), np.zeros((sites, ranks))
    _add_drops(audience, drops)
    _count_pairs(audience, np.full(sites, -1), starts[1:])
    starts = starts.cumsum()
    others, amounts = np.empty(starts[-1], np.int32), np.empty((starts[-1], _SHAPES), np.float32)
    overlaps = Overlaps(starts, others, amounts, mixtures.astype(np.float32), drops @ brings.T)
    scratch = _Scratch(
        np.full(sites, -1),
        np.empty(sites, np.int64),
        np.zeros((sites, _SHAPES), np.float32),
        starts.copy(),
    )
    _add_pairs(audience, (_THINNING * shapes).astype(np.float32), scratch, overlaps)
    # The expansion is about a sample in which each other site is partly held already.
    with_pairs = np.flatnonzero(np.diff(starts))
    if with_pairs.size:
        totals = np.add.reduceat(amounts, starts[with_pairs], dtype=float)
        overlaps.alone[with_pairs] += totals @ mixtures.T * held[:, 0, 0]
    return overlaps


@kernel
def _add_drops(audience: Audience, drops: Floats) -> None:
    """For each site and each l, the sum of d_l over the users for whom it is among the l best."""
    sites, chances, ranks = audience.sites, audience.chances, drops.shape[1]
    for user in range(len(sites)):
        listed = 0
        while listed < ranks and chances[user, listed] > 0:
            listed += 1
        for rank in range(listed):
            site = Bits(sites[user, rank])
            for later in range(Bits(rank), Bits(listed - 1)):
                drops[site, later] += chances[user, later] - chances[user, later + Bits(1)]
            drops[site, listed - 1] += chances[user, listed - 1]


@kernel
def _count_pairs(audience: Audience, seen_by: Integers, counts: Integers) -> None:
    for site in range(len(counts)):
        seen_by[site] = site
        for user in audience.users[audience.starts[site] : audience.starts[site + 1]]:
            for rank in range(0 if user % _THINNING else audience.sites.shape[1]):
                other = Bits(audience.sites[Bits(user), rank])
                if audience.chances[Bits(user), rank] > 0 and seen_by[other] != site:
                    seen_by[other] = site
                    counts[site] += 1


@kernel
def _add_pairs(audience: Audience, shapes: Singles, scratch: _Scratch, overlaps: Overlaps) -> None:
    """Each site writes itself into the lists of those that it overlaps, which keeps them sorted."""
    seen_by, seen, sums, filled = scratch
    for site in range(len(seen_by)):
        count, seen_by[site] = 0, site
        for i in range(audience.starts[site], audience.starts[site + 1]):
            user, its_rank = Bits(audience.users[i]), audience.ranks[i]
            if user % Bits(_THINNING):
                continue
            weaker = first = second = third = fourth = np.float32(0.0)
            for step_back in range(len(shapes)):
                rank = Bits(len(shapes) - 1 - step_back)
                chance, other = audience.chances[user, rank], Bits(audience.sites[user, rank])
                drop, weaker = (chance - weaker) * np.float32(rank >= its_rank), chance
                first, second = first + drop * shapes[rank, 0], second + drop * shapes[rank, 1]
                third, fourth = third + drop * shapes[rank, 2], fourth + drop * shapes[rank, 3]
                if chance > 0 and seen_by[other] != site:
                    seen_by[other], seen[count] = site, other
                    count += 1
                    for shape in range(_SHAPES):
                        sums[other, shape] = 0.0
                sums[other, 0] += first
                sums[other, 1] += second
                sums[other, 2] += third
                sums[other, 3] += fourth
        for neighbour in seen[:count]:
            overlaps.others[filled[neighbour]] = site
            for shape in range(_SHAPES):
                overlaps.amounts[filled[neighbour], shape] = sums[neighbour, shape]
            filled[neighbour] += 1


@step
def overlap_for(pair: int, retailer: int, overlaps: Overlaps) -> float:
    total = np.float32(0.0)
    for shape in range(_SHAPES):
        total += overlaps.amounts[Bits(pair), shape] * overlaps.mixtures[Bits(retailer), shape]
    return float(total)


@step
def find_pair(site: int, other: int, overlaps: Overlaps) -> int:
    """The place of two sites' overlap; −1 if no user lists both."""
    low, high = overlaps.starts[site], overlaps.starts[site + 1]
    while low < high:
        middle = (low + high) >> 1
        if overlaps.others[middle] == other:
            return int(middle)
        if overlaps.others[middle] < other:
            low = middle + 1
        else:
            high = middle
    return -1


@step
def hand_over(site: int, giver: int, taker: int, overlaps: Overlaps, worths: Floats) -> None:
    """Update what the overlapped sites are worth to the two retailers."""
    for pair in range(overlaps.starts[site], overlaps.starts[site + 1]):
        other = Bits(overlaps.others[Bits(pair)])
        worths[other, Bits(giver)] += overlap_for(pair, giver, overlaps)
        worths[other, Bits(taker)] -= overlap_for(pair, taker, overlaps)


@kernel
def model_worths(owners: Integers, overlaps: Overlaps, worths: Floats) -> None:
    """From `overlaps.alone` in `worths`, to what each site is worth given the retailer's others."""
    unleased = len(overlaps.mixtures) - 1
    for site in range(len(owners)):
        hand_over(site, unleased, owners[site], overlaps, worths)
