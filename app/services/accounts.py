"""An outcome as the pricing replies show it: its totals, and each retailer's terms."""

import math
from collections.abc import Iterable
from itertools import repeat

from app import core
from app.schemas.accounts import RetailerTerms, Summary
from app.schemas.equilibrium import Equilibrium
from app.schemas.quote import Quote
from app.services.resolve import Resolved
from app.services.tables import Table, table_of


def summary(outcome: core.Outcome) -> Summary:
    rent, saving, nsp, retailers, total = outcome.profit
    return {
        "participants": outcome.participants,
        "leased_fraction": min(outcome.leased_fraction, 1.0),
        "hit_probability": outcome.hit_probability,
        "profit": {
            "rent": rent,
            "backhaul_saving": saving,
            "nsp": nsp,
            "retailers": retailers,
            "total": total,
        },
    }


def retailer_terms(
    resolved: Resolved, market: core.Market, outcome: core.Outcome, selection: core.Selection | None
) -> list[RetailerTerms]:
    thresholds: Iterable[float] = selection.thresholds.tolist() if selection else repeat(math.inf)
    return [
        {
            "name": name,
            "share": share,
            "participates": fraction > 0,
            "price": price if fraction > 0 else None,
            "reserve_price": reserve,
            "fraction": fraction,
            "hit_probability": hit,
            "revenue": revenue,
            "rent": rent,
            "profit": revenue - rent if revenue > rent else 0.0,
            "storage_threshold": threshold if threshold < math.inf else None,
        }
        for name, share, price, reserve, fraction, hit, revenue, rent, threshold in zip(
            resolved.names(),
            market.shares.tolist(),
            outcome.prices.tolist(),
            market.reserve_prices.tolist(),
            outcome.fractions.tolist(),
            outcome.hit_probabilities.tolist(),
            outcome.revenues.tolist(),
            outcome.rents.tolist(),
            thresholds,
            strict=False,
        )
    ]


def retailers_table(result: Equilibrium | Quote) -> Table:
    return table_of(RetailerTerms.__annotations__, result["retailers"])
