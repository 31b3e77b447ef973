"""The Stackelberg equilibrium of a market, and the outcome of any other prices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.core.market.accounts import Market, Outcome, Scheme, check_scheme, settle
from app.core.market.best_responses import agreeable_responses
from app.core.market.certificate import Certificate, certify
from app.core.market.closed_forms import Selection, solve_closed_form
from app.core.market.search.solver import solve_general


class Equilibrium(NamedTuple):
    outcome: Outcome
    certificate: Certificate
    selection: Selection | None
    """Algorithm 1's working; None outside the paper's case."""


def solve(market: Market, scheme: Scheme = "non_uniform") -> Equilibrium:
    """The scheme's optimal prices, what follows from them, and the evidence.

    `non_uniform` and `uniform` maximise the NSP's profit, with a price for each retailer or one
    for all. `global` maximises the total profit, and reports the one price that brings it about.
    """
    check_scheme(scheme)
    selection, bound = None, None
    if market.is_paper_case:
        prices, fractions, selection = solve_closed_form(market, scheme)
    else:
        prices, fractions, bound = solve_general(market, scheme)
    outcome = settle(market, prices, fractions)
    return Equilibrium(outcome, certify(market, scheme, outcome, bound), selection)


def quote(market: Market, prices: ArrayLike) -> Outcome:
    """What the retailers would rent at one price, or one each; infinity is "not offered".

    If `leased_fraction` exceeds 1 the demand cannot be met, and the profits cannot be earned.
    """
    posted = np.broadcast_to(np.asarray(prices, dtype=float), market.shares.shape)
    if not (posted >= 0).all():
        raise ValueError("prices must be numbers, not negative; use infinity for no offer")
    return settle(market, posted, agreeable_responses(market, posted))
