"""POST /sweep."""

from app.api.http.answering import Examples, question_router
from app.api.routes.examples import IN_EUROS, NAMED, ROOFTOPS
from app.schemas.scenario.presets import PRESETS
from app.services.questions.sweep import SWEEP

_ABOUT = """\
The optimum at each of several values of one numeric field of the scenario.

With `offers`, each value is priced as `POST /offers` would, with any agreed terms held."""
_EXAMPLES: Examples = {
    "Cache size under two schemes": {
        "parameter": "cache.size",
        "values": [10, 50, 100, 500],
        "schemes": ["non_uniform", "uniform"],
    },
    "One retailer's own surcharge": {
        "scenario": IN_EUROS,
        "parameter": "retailers.1.surcharge_per_gb",
        "values": [0.005, 0.02, 0.05],
    },
    "The load of rooftop macro cells": {
        "scenario": IN_EUROS | {"network": ROOFTOPS},
        "parameter": "network.load",
        "values": [0.25, 0.5, 1],
    },
    "What a signed contract earns as the traffic changes": {
        "scenario": PRESETS[4]["scenario"],
        "parameter": "economics.gb_per_user",
        "values": [6, 12, 24],
        "offers": {"agreed": {"Alder": {"price_per_tb": 5.5, "max_storage_gb": 400000}}},
    },
    "One retailer's share": {
        "scenario": {"retailers": NAMED},
        "parameter": "retailers.3.share",
        "values": [1, 5, 10, 20],
    },
}

router = question_router("Pricing", "/sweep", "sweep_a_parameter", SWEEP, _ABOUT, _EXAMPLES)
