"""POST /backtest."""

from app.api.http.answering import Examples, question_router
from app.services.questions.backtest import BACKTEST
from app.services.uploads.example_layout import EXAMPLE_ID

_ABOUT = """\
How far hindsight flatters a cache. For each size: the hits that a dated upload's totals claim,
those that a cache refilled from the past achieved, its turnover, and the hits of a cache that keeps
what was requested last (LRU).

To price the refilled cache, give the scenario's catalogue the same `refresh_days`, and the
`turnover` at the size that a retailer rents. The catalogue `example` is a made-up request log."""
_EXAMPLES: Examples = {
    "Weekly refills of three caches": {
        "catalogue": {"id": EXAMPLE_ID, "refresh_days": 7},
        "cache_sizes": [20, 100, 300],
    },
    "Nightly refills, in GB": {
        "catalogue": {"id": EXAMPLE_ID, "refresh_days": 1, "half_life_days": 7, "video_size_gb": 4},
        "cache_sizes_gb": [100, 500, 2000],
    },
}

router = question_router("Pricing", "/backtest", "run_a_backtest", BACKTEST, _ABOUT, _EXAMPLES)
