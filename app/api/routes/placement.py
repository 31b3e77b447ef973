"""POST /placement."""

from app.api.http.answering import Examples, question_router
from app.api.routes.examples import IN_EUROS, POPULAR
from app.services.questions.placement import PLACEMENT

_ABOUT = """\
How often a retailer with `fraction` of the sites should hold each video, and its hits."""
_EXAMPLES: Examples = {
    "Six videos, room for two": {
        "scenario": {
            "catalogue": {"views": [5, 900, 40, 40, 300, 2]},
            "cache": {"size": 2, "placement": "popularity"},
        },
        "fraction": 0.3,
    },
    "A named retailer's slice of every cache": {
        "scenario": IN_EUROS | {"lease": "storage"},
        "retailer": "Alder",
        "fraction": 0.05,
        "top": 100,
    },
    "A Zipf catalogue": {"scenario": POPULAR, "fraction": 0.2},
}

router = question_router("Pricing", "/placement", "fill_the_caches", PLACEMENT, _ABOUT, _EXAMPLES)
