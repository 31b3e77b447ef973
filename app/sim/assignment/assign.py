"""From fractions of the sites to a list of them, and the evidence for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from app.core import Caching, HitCurve, LayoutCurve, Shares
from app.core.arrays import Floats, Indices
from app.core.radio.model import Reception
from app.sim.assignment.audience import MOST_RANKS
from app.sim.assignment.effort import PILOT_SEED, DrawUsers, Effort, mean_profile, plan_effort
from app.sim.assignment.judging import CoverageSums
from app.sim.assignment.quotas import FREE, UNLEASED, Quotas, quotas_for
from app.sim.assignment.search import UNSEEN_SEED, Search
from app.sim.assignment.tenants import Tenant, tenants_of
from app.sim.layout.scene import Scene
from app.sim.layout.servers import Servers, own_sites_only, strongest_sites
from app.sim.numerics.arrays import Flags, Integers

_JUDGEMENTS = 3
_ENTRIES_PER_BLOCK = 2**22
_CURVE_USERS = 4096
# Less than this part of a random sample's hits is rounding, and no shortfall.
_ROUNDING = 1e-6


class Scores(NamedTuple):
    """Each retailer's hit probability, then that of all traffic."""

    assigned: Floats
    at_random: Floats
    """The mean over all lists of the same sizes."""
    bounds: Floats
    """What no list of the same sizes exceeds."""
    overall: float
    overall_at_random: float
    overall_bound: float

    @property
    def shortfalls(self) -> Floats:
        """How far each retailer is below a random sample; 0 if it is not."""
        return np.maximum(self.at_random * (1 - _ROUNDING) - self.assigned, 0.0)


class _Evidence(NamedTuple):
    """The list, on users that the search did not see. It covers the retailers that have sites."""

    retailers: Indices
    tenants: list[Tenant]
    quotas: Quotas
    in_area: Flags
    sums: CoverageSums

    def scores(self, shares: Floats, by_bytes: bool | None = None) -> Scores:
        sums, each, bound = self.sums, np.zeros((3, shares.size)), 0.0
        if self.tenants:
            firsts = _firsts(self.tenants, sums.held.shape[1], by_bytes)
            bounds, bound = sums.bounds(firsts, shares[self.retailers], self.quotas, self.in_area)
            at_random = sums.random_hits(firsts, self.quotas, self.in_area)
            each[:, self.retailers] = sums.hits(firsts), at_random, bounds
        overall, overall_at_random = (each[:2] @ shares).tolist()
        assigned, at_random, bounds = each
        bounds, bound = np.maximum(bounds, assigned), max(bound, overall)
        return Scores(assigned, at_random, bounds, overall, overall_at_random, bound)


@dataclass(frozen=True)
class Assignment:
    owners: Integers
    """Each site's retailer, as its place in `shares`; −1 if it is unleased."""
    sites: Integers
    """Each retailer's sites in the area."""
    sites_outside: Integers
    hits: Scores
    """By requests or by bytes, whichever money follows, on users that the search did not see."""
    standard_error: float
    """Of `hits.overall`, on the high side."""
    proven_best: bool
    """Whether every list was tried on the search's users."""
    effort: Effort
    _evidence: _Evidence
    valued: Scores | None = None
    """With `site_values`: `hits`, each counted at the value of the site that serves it."""

    def measure(self, shares: ArrayLike, by_bytes: bool) -> Scores:
        """The same as `hits`, by either measure. `shares` are the retailers' by that measure."""
        return self._evidence.scores(Shares(shares).values, by_bytes)


def assign_sites(
    scene: Scene,
    reception: Reception,
    caching: Caching | Sequence[Caching],
    shares: ArrayLike,
    fractions: ArrayLike,
    *,
    keep: Mapping[int, int | None] | None = None,
    in_area: Flags | None = None,
    curve: HitCurve | None = None,
    on_progress: Callable[[float], None] = lambda done: None,
    site_shares: Floats | None = None,
    site_values: Floats | None = None,
) -> Assignment:
    """Give each retailer its fraction of the scene's sites, for the most hits overall.

    No retailer gets fewer hits than a random sample of as many sites would give it on average,
    unless the search finds no such list; `hits.shortfalls` tells. The same call gives the same
    list. It is found by a search, and `hits.overall_bound` says how much better any could be.

    `caching` is one for all or one for each retailer. `keep` maps a site's place to its
    retailer's, or to None for a site that stays unleased. `in_area` marks the sites that the
    fractions are of, and `curve` is the hit curve that caches are filled for; both follow from the
    scene if they are left out. `on_progress` is told the part of the work that is done.

    Only the scene's equipped sites are given out and counted. At a handover margin of 0,
    `site_shares`, each site's share of the traffic, can take the place of drawn links.
    `site_values`, from 0 to 1, play no part in the search; the list is only measured by them.
    """
    weights, wanted = Shares(shares).values, np.asarray(fractions, dtype=float)
    cachings = [caching] * weights.size if isinstance(caching, Caching) else caching
    if wanted.shape != weights.shape or len(cachings) != weights.size:
        raise ValueError("give a fraction for each share, and one caching or one for each")
    if not (wanted.min() >= 0 and wanted.sum() <= 1 + 1e-6):
        raise ValueError("fractions must not be negative, and must sum to at most 1")
    if any(its.lease != "sites" for its in cachings):
        raise ValueError("only a lease of sites has a list of sites")
    in_area = _in_area(scene) if in_area is None else np.array(in_area, dtype=bool)
    kept = _kept(keep or {}, in_area.size, weights.size)
    owners = np.full(in_area.size, UNLEASED)

    # From here on, only the sites that have a cache are numbered.
    equipped = scene.with_cache
    if (kept[~equipped] != FREE).any():
        raise ValueError("keep names a site that has no cache")
    in_area, kept = in_area[equipped], kept[equipped]
    quotas = quotas_for(wanted, in_area, kept)
    draw = _users_of(scene, reception, site_shares, equipped)

    # Likewise only the retailers that have sites, and then "unleased".
    retailers = np.flatnonzero(np.add(*quotas))
    theirs = Quotas(quotas.inside[retailers], quotas.outside[retailers])
    evidence = _Evidence(retailers, [], theirs, in_area, CoverageSums.empty(0, in_area, 1))
    if not retailers.size:
        effort = Effort(0, 0, 0, 0, 0.0)
        return Assignment(owners, *quotas, evidence.scores(weights), 0.0, True, effort, evidence)
    numbers = np.where(kept >= 0, retailers.searchsorted(kept), retailers.size)
    curve = curve or LayoutCurve(mean_profile(draw(_CURVE_USERS, PILOT_SEED, 256), 256))
    held = np.maximum(theirs.inside, 1) / in_area.sum()
    tenants = tenants_of([cachings[v] for v in retailers.tolist()], curve, held)
    effort = plan_effort(draw, tenants, in_area.size, int(in_area.sum()), bool(keep))
    firsts = _firsts(tenants, max(effort.judged_ranks, MOST_RANKS))

    on_progress(0.05)
    staying = np.where(kept == FREE, FREE, numbers)
    search = Search(draw, effort, firsts, weights[retailers], theirs, in_area, staying)
    on_progress(0.4)
    search.run(lambda done: on_progress(0.4 + 0.45 * done))
    values = weights[retailers, None] * firsts
    for attempt in range(1, _JUDGEMENTS + 1):
        sums = _judge(draw, effort, attempt, search.owners, in_area, values)
        evidence = evidence._replace(tenants=tenants, sums=sums)
        hits = evidence.scores(weights)
        if attempt == _JUDGEMENTS or not search.make_up(hits.shortfalls[retailers]):
            break
    valued = None
    if site_values is not None:
        by_value = _valued(draw, site_values[equipped])
        by_site = _judge(by_value, effort, attempt, search.owners, in_area, values)
        valued = evidence._replace(sums=by_site).scores(weights)
        # The bounds need chances that fall with a site's rank, as they do if only one can serve.
        if reception.handover_margin_db != 0:
            valued = valued._replace(bounds=hits.bounds, overall_bound=hits.overall_bound)
    on_progress(1.0)
    owners[equipped], is_proven = (
        np.append(retailers, UNLEASED)[search.owners],
        search.is_exhaustive,
    )
    return Assignment(
        owners, *quotas, hits, sums.standard_error, is_proven, effort, evidence, valued
    )


def _users_of(
    scene: Scene, reception: Reception, site_shares: Floats | None, equipped: Flags
) -> DrawUsers:
    if site_shares is not None and reception.handover_margin_db != 0:
        raise ValueError("site_shares tell who serves only at a handover margin of 0")
    numbers = np.cumsum(equipped, dtype=np.int32) - np.int32(1)

    def draw(users: int, seed: int, most: int) -> Servers:
        if site_shares is None:
            found = strongest_sites(scene, reception, users, seed, most)
        else:
            found = own_sites_only(site_shares, equipped, users, seed)
        return found._replace(sites=numbers[found.sites])

    return draw


def _valued(draw: DrawUsers, values: Floats) -> DrawUsers:
    def valued(users: int, seed: int, most: int) -> Servers:
        found = draw(users, seed, most)
        return found._replace(chances=(found.chances * values[found.sites]).astype(np.float32))

    return valued


def _in_area(scene: Scene) -> Flags:
    if scene.sites is None or scene.area is None:
        raise ValueError("the scene must have sites and an area")
    return np.asarray(
        shapely.dwithin(shapely.Polygon(scene.area), shapely.points(scene.sites), 1e-3)
    )


def _kept(keep: Mapping[int, int | None], sites: int, retailers: int) -> Integers:
    kept = np.full(sites, FREE)
    for site, retailer in keep.items():
        if not (0 <= site < sites and 0 <= (retailer or 0) < retailers):
            raise ValueError(f"keep names a site or a retailer that does not exist: {site}")
        kept[site] = UNLEASED if retailer is None else retailer
    return kept


def _firsts(tenants: list[Tenant], ranks: int, by_bytes: bool | None = None) -> Floats:
    stocks = [t.paid if by_bytes is None else t.bytes if by_bytes else t.requests for t in tenants]
    return np.array([stock.firsts(ranks) for stock in stocks])


def _judge(
    draw: DrawUsers, effort: Effort, attempt: int, owners: Integers, in_area: Flags, values: Floats
) -> CoverageSums:
    """Each attempt has users of its own, drawn in blocks that bound the memory."""
    sums = CoverageSums.empty(len(values), in_area, effort.judged_ranks)
    blocks = effort.judges * effort.judged_ranks // _ENTRIES_PER_BLOCK + 1
    for block in range(blocks):
        seed = UNSEEN_SEED + attempt + block * _JUDGEMENTS
        sums.add(draw(effort.judges // blocks, seed, effort.judged_ranks), owners, in_area, values)
    return sums
