"""The best offers with one price for all, by branch and bound over the price.

At a given price a retailer's slices are worth less and less, so the best caps take the most
valuable slices of all retailers until the sites run out.
"""

from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats, Indices
from app.core.market.accounts import Market
from app.core.market.offers import slices
from app.core.market.offers.buyers import Buyers, refine_tables
from app.core.market.offers.caps import evened
from app.core.market.offers.separate_prices import MAX_ROUNDS, TOLERANCE, Found, Part
from app.core.market.offers.slices_at_rent import Rents

_FIRST_PRICES = 8
# The search settles for a wider gap after so many entries. Each group's overhead counts too.
_MAX_ENTRIES = 60_000_000
_OVERHEAD_ENTRIES = 2_000


class _Trial(NamedTuple):
    """The best caps at one price."""

    value: float
    upper_bound: float
    caps: Floats
    """Group after group."""
    multiplier: float
    """What one more site is worth."""
    entries: int
    demands: Floats
    """As in `AtRent`."""


def best_one_price(market: Market, groups: list[Buyers], free: float = 1.0) -> Found:
    return best_of_parts(market, groups, [Part(np.ones(market.shares.size, bool), free)])[0]


def best_of_parts(market: Market, groups: list[Buyers], parts: list[Part]) -> list[Found]:
    """A group whose price is agreed competes for caps, and brings the same at every rent."""
    shared = Rents(groups)
    return [_best(market, shared, part) for part in parts]


def _best(market: Market, shared: Rents, part: Part) -> Found:
    """Every part starts from the same rents, and so mostly tries those that another has."""
    groups, priced = shared.groups, shared.priced
    steadiest = min(buyers.deviation for buyers in priced)
    has_fill = any(buyers.fill for buyers in groups)
    # A rent below this is not tried, but added to the bound.
    lowest = 1e-7 * max(float(b.weights[0] * b.table.hit[-1]) for b in priced)
    # Below every group's break-even, a higher rent gains.
    even = min(float(b.weights[0] * b.break_even) for b in priced)
    usual = max(float(b.weights[0] * np.exp(b.deviation**2 / 2)) for b in priced)
    first = usual * np.geomspace(0.01, 1, _FIRST_PRICES)
    # Fill can make a price pay that only an unusual demand would meet.
    farthest = max(float(b.weights[0] * np.exp(slices.reach(b))) for b in priced)
    first = np.unique(np.append(first, [farthest] * has_fill))
    rents = even + np.append(0.0 if even else lowest, first)
    trials: dict[float, _Trial] = {}
    todo, entries, best = rents, 0, 0.0
    for _ in range(2 * MAX_ROUNDS):
        fresh = {rent: _try(shared, part, rent) for rent in todo.tolist()}
        trials |= fresh
        entries += sum(trial.entries + _OVERHEAD_ENTRIES * len(groups) for trial in fresh.values())
        rents = np.array(sorted(trials))
        values, ceilings = np.array([trials[rent][:2] for rent in rents.tolist()]).T
        best = float(values.max())
        if not shared.is_plain:
            demands = np.array([trials[rent].demands for rent in rents[:-1].tolist()])
            bounds = _between_with_fill(priced, rents, ceilings, demands)
        else:
            bounds = _between(rents, ceilings, steadiest)
        live = bounds > best * (1 + TOLERANCE) + has_fill * 10 * lowest
        if not live.any() or entries > _MAX_ENTRIES:
            break

        # Halve the gaps between prices that add much doubt, and refine the ends that have much.
        coarse = bounds - np.maximum(ceilings[:-1], ceilings[1:]) > TOLERANCE / 3 * best
        ends = rents[np.append(live, False) | np.append(False, live)].tolist()
        again = [rent for rent in ends if _needs_finer_tables(*trials[rent][:2], best)]
        wishes = (_wishes(shared, part, rent, fresh[rent]) for rent in again if rent in fresh)
        refined = refine_tables([wish for each in wishes for wish in each])
        again = [rent for rent in again if refined or rent not in fresh]
        todo = np.append(np.sqrt(rents[:-1] * rents[1:])[live & coarse], again)
        if not todo.size:
            break

    rent, trial = _peak(shared, part, rents, int(values.argmax()))
    caps = np.zeros(market.shares.size)
    caps[np.concatenate([buyers.members for buyers in groups])] = trial.caps
    for buyers in part.of(groups):
        caps[buyers.members] = evened(buyers, caps[buyers.members])
    bound = float(bounds.max() + (0.0 if even else lowest))
    return Found(np.full(caps.size, rent / market.site_density), caps, bound)


def _between(rents: Floats, ceilings: Floats, deviation: float) -> Floats:
    """A bound for each gap between prices. A higher price adds rent at best, and loses hits."""
    steps = np.diff(np.log(rents))
    by_rent = np.minimum(ceilings[:-1] * np.exp(steps), ceilings[:-1] + np.diff(rents))
    # The top of the parabola that lies above the logarithm of the profit.
    bend = np.minimum((steps / deviation) ** 2 / 8, 100.0)
    logs = np.log(np.maximum(ceilings, 1e-300))
    lift = np.maximum(4 * bend - np.abs(np.diff(logs)), 0.0) ** 2 / np.maximum(16 * bend, 1e-300)
    by_bend = np.maximum(ceilings[:-1], ceilings[1:]) * np.exp(lift)
    return np.where(bend < 100.0, np.minimum(by_rent, by_bend), by_rent)


def _between_with_fill(
    groups: list[Buyers], rents: Floats, ceilings: Floats, demands: Floats
) -> Floats:
    """The same where the profit is such a mixture less the cost of fill, or plus a constant."""
    steps, ends = np.diff(np.log(rents)), np.maximum(ceilings[:-1], ceilings[1:])
    terms = [(b.weights[0] * b.fill, b.saving, b.deviation, slices.reach(b)) for b in groups]
    costs, savings, deviations, reaches = np.array(terms).T
    held = np.array([b.least * b.members.size for b in groups])
    widths = steps[:, None] / deviations
    # A group whose first slice loses money gets no more than its least cap, and so counts no more.
    counts = np.array([slices.can_pay(b, np.log(rents[1:] / b.weights[0])) for b in groups]).T
    rented, curvature = np.minimum(demands.transpose(2, 0, 1), np.where(counts, 1.0, held))

    # A higher price also sheds demand that loses money. Where every slice that is in doubt loses on
    # the whole, the best caps leave them out anyway.
    losses = (costs - (1 + savings) * rents[:-1, None]).clip(0)
    is_capped = costs >= rents[1:, None] * (1 + savings * np.exp(2 * reaches))
    shed = np.minimum(rented, np.minimum(0.4 * widths, np.where(is_capped, held, 1.0)))
    added = np.diff(rents) * np.minimum(rented.sum(axis=1), 1.0)
    by_rent = ceilings[:-1] + added + (losses * shed).sum(axis=1)

    bends = np.minimum(widths**2 / 8, 100.0) * (rented > 0)
    gross = ends + np.minimum(rented @ costs, costs.max())
    by_bend = ends + gross * np.expm1(bends.max(axis=1)) + (bends * curvature) @ costs
    return np.asarray(np.where(bends.max(axis=1) < 100.0, np.minimum(by_rent, by_bend), by_rent))


def _peak(shared: Rents, part: Part, rents: Floats, place: int) -> tuple[float, _Trial]:
    """The best of a price, its neighbours and the top of the parabola through the three."""
    near = rents[max(place - 1, 0) : place + 2]
    trials = {rent: _try(shared, part, rent) for rent in near.tolist()}
    if near.size == 3:
        slopes = np.diff([trial.value for trial in trials.values()]) / np.diff(near)
        if slopes[0] > 0 > slopes[1]:
            top = float(np.interp(0.0, -slopes, (near[:-1] + near[1:]) / 2))
            trials[top] = _try(shared, part, top)
    return max(trials.items(), key=lambda item: item[1].value)


def _try(shared: Rents, part: Part, rent: float) -> _Trial:
    groups, at = shared.groups, shared.at(rent)
    width, starts, is_in = at.width, at.starts, part.is_in[at.owner]
    # The slices within a least cap are taken whatever they are worth; the others compete.
    least = np.repeat([its.least for its in groups], [its.members.size for its in groups])
    least *= is_in[starts]
    order, left = at.order[is_in[at.order]], part.free - float(least.sum())
    filled = width[order].cumsum()
    taken = np.zeros(width.size)
    taken[order] = (left - filled + width[order]).clip(0, width[order])
    multiplier = float(at.worth[order[filled > left][0]]) if filled[-1:].sum() > left else 0.0
    value = float(at.worth @ np.where(at.beyond > 0, taken, width * is_in))

    # Whatever a site is held to be worth, that plus each retailer's best surplus is a bound.
    costs = multiplier * at.beyond
    surpluses = np.maximum.reduceat(at.hopes - costs, starts) * is_in[starts]
    unseen = sum(buyers.weights.sum() * slices.beyond_reach(buyers)[-1] for buyers in groups)
    bound = float(multiplier * left + surpluses.sum() + unseen)

    caps = least + np.add.reduceat(taken, starts)
    return _Trial(value, bound, caps, multiplier, width.size, at.demands)


def _wishes(shared: Rents, part: Part, rent: float, trial: _Trial) -> list[tuple[Buyers, Indices]]:
    """How to cut each group's table, to bring a trial's bound closer to its value."""
    at, wishes = shared.at(rent), []
    hopes, costs = np.where(part.is_in[at.owner], at.hopes, -np.inf), trial.multiplier * at.beyond
    ends = np.cumsum([gaps.node.size for gaps in at.runs])[:-1]
    columns = np.split(np.array([hopes, costs]), ends, axis=1)
    for buyers, gaps, (hoped, cost) in zip(shared.groups, at.runs, columns, strict=True):
        earned = buyers.weights[gaps.run] * gaps.running(gaps.value)
        surplus = np.maximum.reduceat(earned - cost, gaps.starts)[gaps.run]
        slack = TOLERANCE * (0.4 * earned + 0.05 * trial.value / at.starts.size)
        live, nodes = hoped - cost > surplus + slack, buyers.table.fractions.size
        wishes.append((buyers, slices.parts_wanted(gaps, live, TOLERANCE / 4, nodes)))
    return wishes


def _needs_finer_tables(value: float, bound: float, best: float) -> bool:
    """Whether the doubt at a price is large, and enough to make it a rival of the best."""
    doubt = bound - value
    return doubt > TOLERANCE / 2 * best and bound + doubt > best * (1 + TOLERANCE)
