"""Scenarios to start from, for the page and the command. Their money and shares are made up."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from app.schemas.common import about

PresetId = Literal["paper", "street", "rooftop"]


class Preset(TypedDict):
    """A scenario to start from."""

    id: Annotated[PresetId, about("The name that `cellmarket --preset` takes.")]
    name: Annotated[str, about("A name for people.")]
    description: Annotated[str, about("What kind of network it stands for.")]
    scenario: Annotated[dict[str, Any], about("A body for `POST /equilibrium`.")]


class Presets(TypedDict):
    """Every preset."""

    presets: Annotated[list[Preset], about("The paper's market, then operators' networks.")]


_RADIO = {
    "frequency_ghz": 3.5,
    "bandwidth_mhz": 100,
    "load": 0.5,
    "bitrate_mbps": 8,
    "streams_per_site": 4,
    "subscribers": 100_000,
    "area_km2": 25,
}
_MARKET = {
    "catalogue": {"videos": 20_000, "zipf_exponent": 0.8, "video_size_gb": 2},
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": [
        {"name": "Alder", "share": 45},
        {"name": "Birch", "share": 30},
        {"name": "Cedar", "share": 15},
        {"name": "Damson", "share": 10},
    ],
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
}
_STREET = {"propagation": "umi", "site_height_m": 10, "tx_power_w": 5, "site_density": 40}
_ROOFTOP = {
    "propagation": "uma",
    "antenna": "sector",
    "site_height_m": 25,
    "tx_power_w": 40,
    "site_density": 5,
}

PRESETS: list[Preset] = [
    {
        "id": "paper",
        "name": "The paper",
        "description": "The market of Li et al.: power-law path loss, no noise, 15 retailers.",
        "scenario": {},
    },
    {
        "id": "street",
        "name": "Street small cells",
        "description": "5 W cells on lamp posts at 3.5 GHz, under 3GPP's street canyon model.",
        "scenario": {"network": _STREET | _RADIO, **_MARKET},
    },
    {
        "id": "rooftop",
        "name": "Rooftop macro cells",
        "description": "Three 40 W sectors a site at 3.5 GHz, under 3GPP's urban macro model.",
        "scenario": {"network": _ROOFTOP | _RADIO, **_MARKET},
    },
]
