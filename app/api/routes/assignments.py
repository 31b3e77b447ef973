"""POST /assignments."""

from app.api.http.answering import Examples, question_router
from app.services.questions.assignments import ASSIGNMENTS
from app.services.uploads.example_layout import EXAMPLE_ID

_ABOUT = """\
Which sites of an uploaded layout each retailer should get.

The list saves the operator as much backhaul as the search can find, and gives no retailer
fewer hits than a random sample would. It is a search and not a proof: `hit_probability_bound`
is what no list can exceed. The same request gives the same list. With `cache.sites`, only
those sites are given out and counted.
`Accept: application/geo+json` gives the sites as points."""
_SCENARIO = {
    "network": {"layout_id": EXAMPLE_ID},
    "retailers": [
        {"name": "Alder", "share": 45},
        {"name": "Birch", "share": 35},
        {"name": "Cedar", "share": 20},
    ],
}
_EXAMPLES: Examples = {
    "The equilibrium's fractions, on 60 made-up sites": {"scenario": _SCENARIO},
    "The caps and prices of offers, and a site that is already let": {
        "scenario": _SCENARIO,
        "fractions": [0.45, 0.33, 0.22],
        "prices": [12, 10, 9],
        "keep": {"S07": "Birch"},
    },
    "Caches at twelve of the sites, with a handover margin of 3 dB": {
        "scenario": _SCENARIO
        | {
            "network": {"layout_id": EXAMPLE_ID, "handover_margin_db": 3},
            "cache": {"sites": [f"S{number:02}" for number in range(5, 61, 5)]},
        },
        "fractions": [0.5, 0.25, 0.25],
    },
}

router = question_router(
    "Contracts", "/assignments", "assign_the_sites", ASSIGNMENTS, _ABOUT, _EXAMPLES
)
