"""Scenarios to start from, for the page and the command. Their money and shares are made up."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from app.schemas.common import about

PresetId = Literal["paper", "street", "rooftop", "small_cells", "macro_cells"]


class Preset(TypedDict):
    """A scenario to start from."""

    id: Annotated[PresetId, about("The name that `cellmarket --preset` takes.")]
    name: Annotated[str, about("A name for people.")]
    description: Annotated[str, about("What kind of network it stands for.")]
    scenario: Annotated[dict[str, Any], about("A body for `POST /equilibrium`.")]
    guesses: Annotated[
        list[str], about("The paths of its made-up figures, as `POST /report` takes them.")
    ]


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
_VIDEOS = {"videos": 20_000, "zipf_exponent": 0.8, "video_size_gb": 2}
_MONEY = {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02}
_MARKET = {
    "catalogue": _VIDEOS,
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": [
        {"name": "Alder", "share": 45},
        {"name": "Birch", "share": 30},
        {"name": "Cedar", "share": 15},
        {"name": "Damson", "share": 10},
    ],
    "economics": _MONEY,
}
_STREET = {"propagation": "umi", "site_height_m": 10, "tx_power_w": 5, "site_density": 40}
_ROOFTOP = {
    "propagation": "uma",
    "antenna": "sector",
    "site_height_m": 25,
    "tx_power_w": 40,
    "site_density": 5,
}
_OWN_CELL = {"frequency_ghz": 3.5, "bandwidth_mhz": 100, "load": 0.5, "handover_margin_db": 0}
_TOWN = {"site_density": 10, "subscribers": 50_000, "area_km2": 25}
_BUSINESS = {
    **_MARKET,
    "catalogue": _VIDEOS | {"cacheable_share": 0.9, "turnover": 0.5},
    "economics": _MONEY | {"surcharge_per_gb": 0.01},
    "costs": {
        "per_cache": 8,
        "per_tb": 2,
        "purchase_per_cache": 420,
        "purchase_per_tb": 120,
        "fill_per_gb": 0.005,
    },
    "lease": "storage",
}

# A handover margin chooses a rule, and is no estimate.
_CHOICES = ("handover_margin_db",)


def _preset(id: PresetId, name: str, description: str, scenario: dict[str, Any]) -> Preset:
    guesses = [
        f"{section}.{field}"
        for section, fields in scenario.items()
        for field, value in (fields.items() if isinstance(fields, dict) else ())
        if not isinstance(value, str) and field not in _CHOICES
    ]
    guesses += ["retailers"] * ("retailers" in scenario)
    return Preset(id=id, name=name, description=description, scenario=scenario, guesses=guesses)


PRESETS = [
    _preset(
        "paper",
        "The paper",
        "The market of Li et al.: power-law path loss, no noise, 15 retailers.",
        {},
    ),
    _preset(
        "street",
        "Street small cells",
        "5 W cells on lamp posts at 3.5 GHz, under 3GPP's street canyon model.",
        {"network": _STREET | _RADIO, **_MARKET},
    ),
    _preset(
        "rooftop",
        "Rooftop macro cells",
        "Three 40 W sectors a site at 3.5 GHz, under 3GPP's urban macro model.",
        {"network": _ROOFTOP | _RADIO, **_MARKET},
    ),
    _preset(
        "small_cells",
        "Small cells, with costs",
        "5 W street cells that keep their own users, a lease of storage, and the cost of servers, "
        "disks and filling. Caches at every site lose money; the busiest pay.",
        {"network": _STREET | _OWN_CELL | _TOWN, **_BUSINESS},
    ),
    _preset(
        "macro_cells",
        "Macro cells, with costs",
        "Rooftop sites with three 40 W sectors that keep their own users, a lease of storage, and "
        "the cost of servers, disks and filling.",
        {"network": _ROOFTOP | _OWN_CELL | {"subscribers": 600_000, "area_km2": 90}, **_BUSINESS},
    ),
]
