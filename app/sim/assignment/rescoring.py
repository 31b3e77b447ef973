"""A retailer's exact hits on the users of a search, and how one site changes them.

A user's hit chance is Σ_j a_j c_(k_j): the retailer's j-th strongest site has the rank k_j among
all sites, and a_j is the chance that it is the first of them to hold the video. A mask has a bit
for each rank that the retailer holds, so a change re-scores only the users who list that site.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.sim.assignment.audience import Audience
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, kernel, step
from app.sim.numerics.vector_math import Bits

Masks = NDArray[np.uint64]


class Holdings(NamedTuple):
    """Each site's retailer, and a row for each retailer. The last row stands for "unleased"."""

    owners: Integers
    masks: Masks
    firsts: Floats
    """a_j over the number of users, followed by a 0."""
    depths: Integers
    """How many of the a_j are above 0."""
    hits: Floats


def holdings_of(audience: Audience, owners: Integers, firsts: Floats) -> Holdings:
    users, ranks = audience.chances.shape
    weights = np.zeros((len(firsts) + 1, ranks + 1))
    weights[:-1, :-1] = firsts[:, :ranks] / users
    masks = np.zeros((len(weights), users), Bits)
    depths = np.count_nonzero(weights, axis=1)
    holdings = Holdings(owners, masks, weights, depths, np.zeros(len(weights)))
    score(audience, holdings)
    return holdings


@formula
def _count_bits(word: Bits) -> Bits:
    """The compiler turns this into one instruction."""
    word -= (word >> Bits(1)) & Bits(0x5555555555555555)
    word = (word & Bits(0x3333333333333333)) + ((word >> Bits(2)) & Bits(0x3333333333333333))
    word = (word + (word >> Bits(4))) & Bits(0x0F0F0F0F0F0F0F0F)
    return (word * Bits(0x0101010101010101)) >> Bits(56)


@formula
def _lowest_bit(word: Bits) -> Bits:
    return _count_bits(~word & (word - Bits(1)))


@step
def toggle(site: int, retailer: int, audience: Audience, holdings: Holdings) -> None:
    masks = holdings.masks[retailer]
    for i in range(Bits(audience.starts[site]), Bits(audience.starts[site + 1])):
        masks[Bits(audience.users[i])] ^= Bits(1) << Bits(audience.ranks[i])


@step
def worth(site: int, retailer: int, audience: Audience, holdings: Holdings) -> float:
    """The retailer's hits with the site, less its hits without."""
    masks, firsts = holdings.masks[retailer], holdings.firsts[retailer]
    depth, gain = Bits(holdings.depths[retailer]), 0.0
    for i in range(Bits(audience.starts[site]), Bits(audience.starts[site + 1])):
        user, rank = Bits(audience.users[i]), Bits(audience.ranks[i])
        stronger = (Bits(1) << rank) - Bits(1)
        place = _count_bits(masks[user] & stronger)
        if place < depth:
            gain += firsts[place] * audience.chances[user, rank]
            # Each weaker site moves down one place.
            weaker = masks[user] & (~stronger << Bits(1))
            while weaker and place < depth:
                lost = firsts[place] - firsts[place + Bits(1)]
                gain -= lost * audience.chances[user, _lowest_bit(weaker)]
                weaker &= weaker - Bits(1)
                place += Bits(1)
    return gain


@step
def _hits(retailer: int, audience: Audience, holdings: Holdings) -> float:
    masks, firsts = holdings.masks[retailer], holdings.firsts[retailer]
    total = 0.0
    for user in range(len(masks)):
        mask = masks[user]
        for place in range(min(np.int64(_count_bits(mask)), holdings.depths[retailer])):
            total += firsts[place] * audience.chances[user, _lowest_bit(mask)]
            mask &= mask - Bits(1)
    return total


@kernel
def score(audience: Audience, holdings: Holdings) -> None:
    """Work out the masks and the hits from the owners."""
    for retailer in range(len(holdings.hits)):
        for user in range(holdings.masks.shape[1]):
            holdings.masks[retailer, user] = 0
    for site in range(len(holdings.owners)):
        toggle(site, holdings.owners[site], audience, holdings)
    for retailer in range(len(holdings.hits)):
        holdings.hits[retailer] = _hits(retailer, audience, holdings)


@kernel
def measure_worths(sites: Integers, audience: Audience, holdings: Holdings, worths: Floats) -> None:
    """What each of these sites is worth to each retailer, given its other sites."""
    for retailer in range(len(holdings.hits) - 1):
        for site in sites:
            worths[site, retailer] = worth(site, retailer, audience, holdings)


@kernel
def score_sets(
    sets: Integers, retailer: int, audience: Audience, holdings: Holdings, hits: Floats
) -> None:
    """The retailer's hits if it also held the sites in each row of `sets`."""
    for row in range(len(sets)):
        for site in sets[row]:
            toggle(site, retailer, audience, holdings)
        hits[row] = _hits(retailer, audience, holdings)
        for site in sets[row]:
            toggle(site, retailer, audience, holdings)
