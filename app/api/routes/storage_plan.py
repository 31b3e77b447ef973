"""POST /storage-plan."""

from app.api.http.answering import Examples, question_router
from app.api.routes.examples import IN_EUROS, WITH_COSTS
from app.services.questions.storage_plan import STORAGE_PLAN

_ABOUT = """\
The cache size that earns the operator most after paying for the caches and their fill."""
_EXAMPLES: Examples = {
    "Caches filled by popularity": {
        "scenario": {"cache": {"placement": "popularity"}},
        "cost_per_slot": 0.05,
    },
    "The disk to buy, in GB": {"scenario": IN_EUROS, "cost_per_gb": 0.002},
    "With the scenario's own costs": {"scenario": WITH_COSTS},
    "The paper's market": {"cost_per_slot": 0.05},
}

router = question_router(
    "Pricing", "/storage-plan", "plan_storage", STORAGE_PLAN, _ABOUT, _EXAMPLES
)
