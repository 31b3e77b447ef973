"""POST /rollout."""

from app.api.http.answering import Examples, question_router
from app.api.routes.examples import WITH_COSTS
from app.services.questions.rollout import ROLLOUT
from app.services.uploads.example_layout import EXAMPLE_ID

_ABOUT = """\
Whether to build caches, where, and how large: at every site, at the best sites, at hubs, or not
at all.

Each option has its best disk size, its net profit and payback, and the `scenario` that gives them
at `POST /equilibrium`. `Accept: text/csv` and `Accept: application/geo+json` give the sites."""
_ON_LAYOUT = {"layout_id": EXAMPLE_ID, "subscribers": 25_000, "handover_margin_db": 0}
_EXAMPLES: Examples = {
    "Which of 60 made-up sites pay": {"scenario": WITH_COSTS | {"network": _ON_LAYOUT}},
    "Every site or nine hubs, without a site list": {
        "scenario": WITH_COSTS,
        "disk_sizes_gb": [1000, 2000, 4000, 8000, 16_000, 32_000],
        "hubs": {
            "count": 9,
            "saving_share": 0.5,
            "costs": {"per_cache": 150, "per_tb": 4},
            "disk_sizes_gb": [32_000, 64_000, 128_000, 256_000],
        },
    },
}

router = question_router("Pricing", "/rollout", "plan_the_rollout", ROLLOUT, _ABOUT, _EXAMPLES)
