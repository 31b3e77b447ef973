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
_IN_EUROS = {
    "network": {"sinr_threshold_db": -10, "site_density": 40, "area_km2": 25, "subscribers": 1e5},
    "catalogue": {"videos": 5000, "zipf_exponent": 0.75, "video_size_gb": 4},
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": [
        {"name": "Alder", "share": 60},
        {
            "name": "Birch",
            "share": 40,
            "catalogue": {"videos": 50_000, "zipf_exponent": 1, "video_size_gb": 0.1},
            "surcharge_per_gb": 0.03,
        },
    ],
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
}
_ROOFTOPS = {
    "propagation": "uma",
    "antenna": "sector",
    "site_density": 5,
    "area_km2": 90,
    "subscribers": 200_000,
    "tx_power_w": 40,
    "bandwidth_mhz": 100,
    "load": 0.5,
    "bitrate_mbps": 8,
    "streams_per_site": 4,
}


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
        "Gigabytes and euros, with a catalogue for each retailer": _IN_EUROS,
        "The same, leasing a slice of every cache": _IN_EUROS | {"lease": "storage"},
        "Rooftop macro cells under 3GPP propagation": _IN_EUROS | {"network": _ROOFTOPS},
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
SWEEP = body(
    {
        "Cache size under two schemes": {
            "parameter": "cache.size",
            "values": [10, 50, 100, 500],
            "schemes": ["non_uniform", "uniform"],
        },
        "One retailer's own surcharge": {
            "scenario": _IN_EUROS,
            "parameter": "retailers.1.surcharge_per_gb",
            "values": [0.005, 0.02, 0.05],
        },
        "The load of rooftop macro cells": {
            "scenario": _IN_EUROS | {"network": _ROOFTOPS},
            "parameter": "network.load",
            "values": [0.25, 0.5, 1],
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
        "The disk to buy, in GB": {"scenario": _IN_EUROS, "cost_per_gb": 0.002},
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
        "A named retailer's slice of every cache": {
            "scenario": _IN_EUROS | {"lease": "storage"},
            "retailer": "Alder",
            "fraction": 0.05,
            "top": 100,
        },
        "A Zipf catalogue": {"scenario": _POPULAR, "fraction": 0.2},
    }
)
