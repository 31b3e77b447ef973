"""POST /equilibrium."""

from app.api.http.answering import Examples, question_router
from app.api.routes.examples import IN_EUROS, NAMED, POPULAR, ROOFTOPS, WITH_COSTS
from app.services.questions.equilibrium import EQUILIBRIUM
from app.services.uploads.example_layout import EXAMPLE_ID

_ABOUT = """\
What to charge each retailer, who rents how much, and what everyone earns.

`certificate` is the evidence that no retailer would rather rent another amount and that no
other prices would do better."""
_EXAMPLES: Examples = {
    "Your own retailers": {"retailers": NAMED, "cache": {"size": 130}},
    "Gigabytes and euros, with a catalogue for each retailer": IN_EUROS,
    "The same, leasing a slice of every cache": IN_EUROS | {"lease": "storage"},
    "Rooftop macro cells under 3GPP propagation": IN_EUROS | {"network": ROOFTOPS},
    "Net profit, with users on their own cell": WITH_COSTS,
    "Caches at nine hubs": WITH_COSTS
    | {
        "cache": {
            "size_gb": 64_000,
            "placement": "popularity",
            "hubs": {"count": 9, "saving_share": 0.5},
        }
    },
    "Caches that are refilled each week from a made-up log": WITH_COSTS
    | {"catalogue": {"id": EXAMPLE_ID, "video_size_gb": 20, "refresh_days": 7, "turnover": 0.9}},
    "The paper's market": {},
    "One price for all": {"retailers": {"count": 15, "zipf_exponent": 1}, "scheme": "uniform"},
    "Noise, popular videos first, and a higher surcharge": {
        **POPULAR,
        "network": {
            "path_loss_exponent": 3.67,
            "reference_loss_db": 30.6,
            "tx_power_w": 0.25,
            "noise_power_w": 3e-13,
            "sinr_threshold_db": -10,
        },
        "economics": {"backhaul_cost": 0.04, "surcharge": 0.1},
    },
}

router = question_router(
    "Pricing",
    "/equilibrium",
    "find_optimal_prices",
    EQUILIBRIUM,
    _ABOUT,
    _EXAMPLES,
    needs_body=False,
)
