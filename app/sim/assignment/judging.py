"""What a list of sites gives a sample of users, beside a random list and a bound on any list."""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.sim.assignment.audience import Numbers, Singles
from app.sim.assignment.quotas import Quotas
from app.sim.layout.servers import Servers
from app.sim.numerics.arrays import Flags, Integers
from app.sim.numerics.jit import kernel

_BANDS = 8


class CoverageSums(NamedTuple):
    """Users' chances of coverage, added up in the ways that the measures below need."""

    held: Floats
    """By retailer, and by the site's place among that retailer's."""
    behind: Floats
    """By whether the site is outside the area, and how many inside and outside are stronger."""
    by_rank: Floats
    by_site: Floats
    """Those two have, for each band of chances, a count and the sum above the band's floor."""
    moments: Floats
    """The users, and the sum and the sum of squares of their hit chances."""

    @classmethod
    def empty(cls, retailers: int, in_area: Flags, ranks: int) -> "CoverageSums":
        inside = int(in_area.sum())
        return cls(
            np.zeros((retailers + 1, ranks)),
            np.zeros((2, min(inside + 1, ranks), min(in_area.size - inside + 1, ranks))),
            np.zeros((ranks, _BANDS, 2)),
            np.zeros((in_area.size, _BANDS, 2)),
            np.zeros(3),
        )

    def add(self, users: Servers, owners: Integers, in_area: Flags, values: Floats) -> None:
        """`values` is each retailer's a_j times its share. Unleased sites have the last owner."""
        values = np.vstack([values[:, : self.held.shape[1]], self.held[:1] * 0])
        places = np.zeros(len(values), np.int64)
        _add(users.offsets, users.sites, users.chances, owners, ~in_area, values, places, self)

    @property
    def standard_error(self) -> float:
        """Of the overall hits, if the users were independent. Evenly spread users do better."""
        users, total, squares = self.moments.tolist()
        return float(np.sqrt(max(squares / users - (total / users) ** 2, 0.0) / users))

    @property
    def site_coverage(self) -> Floats:
        """The share of the users that each site covers."""
        return np.asarray(_bands(self.by_site).sum(axis=1) / self.moments[0])

    def hits(self, firsts: Floats) -> Floats:
        ranks = self.held.shape[1]
        return np.asarray((self.held[:-1] * firsts[:, :ranks]).sum(axis=1) / self.moments[0])

    def random_hits(self, firsts: Floats, quotas: Quotas, in_area: Flags) -> Floats:
        """The exact mean over all ways to draw each retailer's quotas, inside and outside."""
        sites = np.array([in_area.sum(), (~in_area).sum()])
        hits = np.zeros(len(firsts))
        for v, counts in enumerate(np.column_stack(quotas)):
            for side in np.flatnonzero(counts):
                # The site itself is drawn; the stronger ones come from those that are left.
                itself, behind = np.arange(2) == side, self.behind[side]
                inside, outside = map(_drawn, behind.shape, counts - itself, sites - itself)
                ahead = np.add.outer(np.arange(inside.shape[1]), np.arange(outside.shape[1]))
                weights = np.append(firsts[v], 0.0).take(ahead, mode="clip")
                hits[v] += (
                    counts[side] / sites[side] * np.vdot(inside.T @ behind @ outside, weights)
                )
        return np.asarray(hits / self.moments[0])

    def bounds(
        self, firsts: Floats, shares: Floats, quotas: Quotas, in_area: Flags
    ) -> tuple[Floats, float]:
        """What no list of these sizes exceeds: each retailer's hits, and their mean by `shares`.

        Hits are linear in the chances, so each band of them is bounded by itself, in the better of
        two ways. Either every user may have its own list, or no site takes hits from another.
        """
        by_rank, by_site = _bands(self.by_rank), _bands(self.by_site)
        ranks = len(by_rank)
        usable = firsts[:, :ranks] * (np.arange(ranks) < np.add(*quotas)[:, None])
        own_lists = -np.sort(-(shares[:, None] * usable), axis=None)[:ranks] @ by_rank

        leading = shares * firsts[:, 0]
        order = (-leading).argsort(kind="stable")
        alone, together = np.zeros((len(firsts), _BANDS)), np.zeros(_BANDS)
        for counts, among in zip(quotas, (in_area, ~in_area), strict=True):
            best = np.vstack([np.zeros(_BANDS), -np.sort(-by_site[among], axis=0).cumsum(axis=0)])
            alone += firsts[:, :1] * best[counts]
            together += leading[order] @ np.diff(best[np.append(0, counts[order].cumsum())], axis=0)
        each = np.minimum(usable @ by_rank, alone)
        overall = np.minimum(np.minimum(own_lists, together), shares @ each)
        return each.sum(axis=1) / self.moments[0], float(overall.sum() / self.moments[0])


def _bands(sums: Floats) -> Floats:
    """The part of the chances that lies within each band."""
    counts, within = sums[..., 0], sums[..., 1]
    return np.asarray(within + (counts[:, ::-1].cumsum(axis=1)[:, ::-1] - counts) / _BANDS)


def _drawn(rows: int, drawn: int, sites: int) -> Floats:
    """Row i: the chances that 0, 1, 2 … of i given sites are among those drawn."""
    so_far = np.arange(min(rows, drawn + 1))
    table = np.zeros((rows, so_far.size))
    table[0, 0] = 1.0
    for i in range(min(rows - 1, sites)):
        moved = table[i] * ((drawn - so_far) / (sites - i)).clip(0, 1)
        table[i + 1] = table[i] - moved
        table[i + 1, 1:] += moved[:-1]
    return table


@kernel
def _add(
    offsets: Integers,
    sites: Numbers,
    chances: Singles,
    owners: Integers,
    is_outside: Flags,
    values: Floats,
    places: Integers,
    sums: CoverageSums,
) -> None:
    for user in range(len(offsets) - 1):
        start, stop = offsets[user], offsets[user + 1]
        value, outside = 0.0, 0
        for rank in range(stop - start):
            site, chance = sites[start + rank], chances[start + rank]
            owner, side = owners[site], int(is_outside[site])
            sums.held[owner, places[owner]] += chance
            value += values[owner, places[owner]] * chance
            places[owner] += 1
            sums.behind[side, rank - outside, outside] += chance
            outside += side
            band = min(int(chance * _BANDS), _BANDS - 1)
            sums.by_rank[rank, band, 0] += 1
            sums.by_site[site, band, 0] += 1
            sums.by_rank[rank, band, 1] += chance - band / _BANDS
            sums.by_site[site, band, 1] += chance - band / _BANDS
        for i in range(start, stop):
            places[owners[sites[i]]] = 0
        sums.moments[0] += 1
        sums.moments[1] += value
        sums.moments[2] += value * value
