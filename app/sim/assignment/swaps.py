"""The kernel of the search: exchanges of two sites between their retailers."""

from typing import NamedTuple

from app.core.arrays import Floats
from app.sim.assignment.audience import Audience
from app.sim.assignment.overlaps import Overlaps, find_pair, hand_over, overlap_for
from app.sim.assignment.rescoring import Holdings, toggle, worth
from app.sim.numerics.arrays import Integers
from app.sim.numerics.jit import formula, kernel, step
from app.sim.numerics.vector_math import Bits, log, random_bits, uniform


class Goal(NamedTuple):
    """Σ weight · hits, less a penalty for each retailer whose hits are short of its floor.

    The penalty sets in gently at `margins` above the floor, and has the slope `penalties` below it.
    """

    weights: Floats
    floors: Floats
    margins: Floats
    penalties: Floats


class Pools(NamedTuple):
    """The sites that can move. Pool p is `sites[bounds[p]:bounds[p + 1]]`, and a site is exchanged
    only within its own pool, which `pool_of` gives; that is −1 for a site that stays."""

    sites: Integers
    bounds: Integers
    pool_of: Integers


class Stage(NamedTuple):
    seed: int
    rounds: int
    """How often each site is offered an exchange."""
    temperature: float
    """The mean loss, by the model of overlaps, that an exchange may bring."""
    rescorings: int
    """If above 0, an exchange must also be an exact gain, and this many users may be re-scored."""


@step
def valued(hits: float, retailer: int, goal: Goal) -> float:
    v = Bits(retailer)
    margin = goal.margins[v]
    short = max(goal.floors[v] + margin - hits, 0.0)
    gentle = min(short, margin)
    penalty = goal.penalties[v] * (short - gentle + gentle * gentle / (2 * margin))
    return float(goal.weights[v] * hits - penalty)


@kernel
def value_each(hits: Floats, retailers: Integers, goal: Goal, values: Floats) -> None:
    for i in range(len(hits)):
        values[i] = valued(hits[i], retailers[i], goal)


@step
def _gain(change: float, retailer: int, goal: Goal, hits: Floats) -> float:
    now = hits[Bits(retailer)]
    return valued(now + change, retailer, goal) - valued(now, retailer, goal)


@formula
def _pick(bits: Bits, start: int, stop: int) -> int:
    """One of range(start, stop), by the lowest 21 bits."""
    return start + int(((bits & Bits(2**21 - 1)) * Bits(stop - start)) >> Bits(21))


@step
def _exchange(
    given: int, taken: int, retailer: int, audience: Audience, holdings: Holdings
) -> float:
    """The exact change in the retailer's hits. It is left holding neither site."""
    toggle(given, retailer, audience, holdings)
    if not holdings.depths[retailer]:
        return 0.0
    return worth(taken, retailer, audience, holdings) - worth(given, retailer, audience, holdings)


@kernel
def swap_sites(
    stage: Stage,
    goal: Goal,
    pools: Pools,
    overlaps: Overlaps,
    worths: Floats,
    audience: Audience,
    holdings: Holdings,
) -> None:
    """Offer each site in turn an exchange, mostly with a neighbour.

    `worths` and `holdings.hits` follow by the model; the masks follow only when re-scoring.
    """
    owners, hits, starts = holdings.owners, holdings.hits, audience.starts
    key, draws = random_bits(Bits(0), stage.seed), 0
    rescorings = stage.rescorings
    for _ in range(stage.rounds):
        for site in pools.sites:
            draws += 2
            bits, pool = random_bits(key, draws), pools.pool_of[site]
            start, stop = overlaps.starts[site], overlaps.starts[site + 1]
            is_near = start < stop and (bits >> Bits(42)) & Bits(3) > 0
            pair = -1
            if is_near:
                # Of two neighbours, the one that overlaps more.
                pair, rival = _pick(bits, start, stop), _pick(bits >> Bits(21), start, stop)
                if abs(overlaps.amounts[rival, 0]) > abs(overlaps.amounts[pair, 0]):
                    pair = rival
                other = int(overlaps.others[pair])
            else:
                other = pools.sites[_pick(bits, pools.bounds[pool], pools.bounds[pool + 1])]
            first, second = owners[site], owners[other]
            if first == second or pools.pool_of[other] != pool:
                continue
            if not is_near:
                pair = find_pair(site, other, overlaps)

            to_first = worths[other, first] - worths[site, first]
            to_second = worths[site, second] - worths[other, second]
            if pair >= 0:
                to_first += overlap_for(pair, first, overlaps)
                to_second += overlap_for(pair, second, overlaps)
            gain = _gain(to_first, first, goal, hits) + _gain(to_second, second, goal, hits)
            if gain <= -12 * stage.temperature:
                continue
            if gain <= stage.temperature * log(uniform(key, draws + 1)):
                continue

            if stage.rescorings:
                rescorings -= starts[site + 1] - starts[site] + starts[other + 1] - starts[other]
                to_first = _exchange(site, other, first, audience, holdings)
                to_second = _exchange(other, site, second, audience, holdings)
                gain = _gain(to_first, first, goal, hits) + _gain(to_second, second, goal, hits)
                toggle(other if gain > 0 else site, first, audience, holdings)
                toggle(site if gain > 0 else other, second, audience, holdings)
            if gain > 0 or not stage.rescorings:
                owners[site], owners[other] = second, first
                hits[first] += to_first
                hits[second] += to_second
                hand_over(site, first, second, overlaps, worths)
                hand_over(other, second, first, overlaps, worths)
            if rescorings < 0:
                return
