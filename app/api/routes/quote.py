"""POST /quote."""

from app.api.http.answering import Examples, question_router
from app.services.questions.quote import QUOTE

_ABOUT = """\
What the retailers would rent at your prices, and the profit forgone against the optimum.

With `max_fractions` no retailer rents more than its cap, so any price list has a profit. With
`demand_uncertainty` the figures are averages over demand, and the profit has percentiles."""
_NAMED = {
    "retailers": [
        {"name": "Alder", "share": 50},
        {"name": "Birch", "share": 30},
        {"name": "Cedar", "share": 20},
    ]
}
_EXAMPLES: Examples = {
    "One price for all": {"scenario": {}, "prices": 12},
    "A price each, and no offer to the smallest": {
        "scenario": _NAMED,
        "prices": [15, 12, None],
    },
    "Round prices with caps, when demand is known to about 20%": {
        "scenario": _NAMED,
        "prices": [12, 10, 9],
        "max_fractions": [0.45, 0.3, 0.25],
        "demand_uncertainty": 0.2,
    },
}

router = question_router("Pricing", "/quote", "try_your_own_prices", QUOTE, _ABOUT, _EXAMPLES)
