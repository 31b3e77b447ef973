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
from app.sim.numerics.jit import formula, kernel, step

# The retailers' overlaps are mixtures of this many shapes, so they cost no more when many.
_SHAPES = 4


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

    starts = np.zeros(sites + 1, np.int64)
    _count_pairs(audience, np.full(sites, -1), starts[1:])
    starts = starts.cumsum()
    others, amounts = np.empty(starts[-1], np.int32), np.zeros((starts[-1], _SHAPES), np.float32)
    drops = np.zeros((sites, ranks))
    _add_pairs(audience, shapes, np.full(sites, -1), starts.copy(), others, amounts, drops)
    overlaps = Overlaps(starts, others, amounts, mixtures.astype(np.float32), drops @ brings.T)
    # The expansion is about a sample in which each other site is partly held already.
    with_pairs = np.flatnonzero(np.diff(starts))
    if with_pairs.size:
        totals = np.add.reduceat(amounts, starts[with_pairs], dtype=float)
        overlaps.alone[with_pairs] += totals @ mixtures.T * held[:, 0, 0]
    return overlaps


@kernel
def _count_pairs(audience: Audience, seen_by: Integers, counts: Integers) -> None:
    for site in range(len(counts)):
        seen_by[site] = site
        for i in range(audience.starts[site], audience.starts[site + 1]):
            user = audience.users[i]
            for rank in range(audience.sites.shape[1]):
                other = audience.sites[user, rank]
                if audience.chances[user, rank] > 0 and seen_by[other] != site:
                    seen_by[other] = site
                    counts[site] += 1


@kernel
def _add_pairs(
    audience: Audience,
    shapes: Floats,
    seen_by: Integers,
    filled: Integers,
    others: Numbers,
    amounts: Singles,
    drops: Floats,
) -> None:
    """Each site writes itself into the lists of those that it overlaps, which keeps them sorted."""
    overlap = np.zeros(_SHAPES)
    for site in range(len(seen_by)):
        for i in range(audience.starts[site], audience.starts[site + 1]):
            user, its_rank, weaker = audience.users[i], audience.ranks[i], 0.0
            for shape in range(_SHAPES):
                overlap[shape] = 0.0
            for rank in range(len(shapes) - 1, -1, -1):
                chance, other = audience.chances[user, rank], audience.sites[user, rank]
                if rank >= its_rank:
                    drops[site, rank] += chance - weaker
                    for shape in range(_SHAPES):
                        overlap[shape] += (chance - weaker) * shapes[rank, shape]
                    weaker = chance
                if chance > 0 and rank != its_rank:
                    if seen_by[other] != site:
                        seen_by[other] = site
                        others[filled[other]] = site
                        filled[other] += 1
                    for shape in range(_SHAPES):
                        amounts[filled[other] - 1, shape] += overlap[shape]


@formula
def overlap_for(pair: int, retailer: int, overlaps: Overlaps) -> float:
    total = np.float32(0.0)
    for shape in range(_SHAPES):
        total += (
            overlaps.amounts[np.uint64(pair), shape] * overlaps.mixtures[np.uint64(retailer), shape]
        )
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
        other = np.uint64(overlaps.others[np.uint64(pair)])
        worths[other, np.uint64(giver)] += overlap_for(pair, giver, overlaps)
        worths[other, np.uint64(taker)] -= overlap_for(pair, taker, overlaps)


@kernel
def model_worths(owners: Integers, overlaps: Overlaps, worths: Floats) -> None:
    """From `overlaps.alone` in `worths`, to what each site is worth given the retailer's others."""
    unleased = len(overlaps.mixtures) - 1
    for site in range(len(owners)):
        hand_over(site, unleased, owners[site], overlaps, worths)
