"""The requests that "Try it out" offers for the pricing routes."""

from typing import Any

from fastapi import Body

_NAMED = [
    {"name": "Alder", "share": 41},
    {"name": "Birch", "share": 23},
    {"name": "Cedar", "share": 12},
    {"name": "Hazel", "share": 1.5},
]
_POPULAR = {"cache": {"size": 50, "placement": "popularity"}}


def body(examples: dict[str, dict[str, Any]]) -> Any:
    return Body(
        openapi_examples={
            f"example_{number}": {"summary": summary, "value": value}
            for number, (summary, value) in enumerate(examples.items(), start=1)
        }
    )


EQUILIBRIUM = body(
    {
        "Your own retailers": {"retailers": _NAMED, "cache": {"size": 130}},
        "The paper's market": {},
        "One price for all": {"retailers": {"count": 15, "zipf_exponent": 1}, "scheme": "uniform"},
        "Noise, popular videos first, and a higher surcharge": {
            **_POPULAR,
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
)
QUOTE = body(
    {
        "One price for all": {"scenario": {}, "prices": 12},
        "A price each, and no offer to the smallest": {
            "scenario": {"retailers": _NAMED},
            "prices": [15, 12, 10, None],
        },
    }
)
SWEEP = body(
    {
        "Cache size under two schemes": {
            "parameter": "cache.size",
            "values": [10, 50, 100, 500],
            "schemes": ["non_uniform", "uniform"],
        },
        "One retailer's share": {
            "scenario": {"retailers": _NAMED},
            "parameter": "retailers.3.share",
            "values": [1, 5, 10, 20],
        },
    }
)
STORAGE_PLAN = body(
    {
        "Caches filled by popularity": {
            "scenario": {"cache": {"placement": "popularity"}},
            "cost_per_slot": 0.05,
        },
        "The paper's market": {"cost_per_slot": 0.05},
    }
)
PLACEMENT = body(
    {
        "Six videos, room for two": {
            "scenario": {
                "catalogue": {"views": [5, 900, 40, 40, 300, 2]},
                "cache": {"size": 2, "placement": "popularity"},
            },
            "fraction": 0.3,
        },
        "A Zipf catalogue": {"scenario": _POPULAR, "fraction": 0.2},
    }
)
