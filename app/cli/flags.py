"""The names of the flags that stand for files, their options and scenario fields."""

from collections.abc import Mapping

from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.kinds import OPTIONS, FileKind

SHORTCUTS = {
    "scheme": "scheme",
    "lease": "lease",
    "cache_size": "cache.size",
    "cache_gb": "cache.size_gb",
    "placement": "cache.placement",
    "refresh_days": "catalogues.refresh_days",
    "half_life_days": "catalogues.half_life_days",
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


# What a message about a scenario or an answer may advise.
MENTIONS = {
    **{name: flag_of(name) for name in ("scheme", "lease", "placement", *OPTIONS)},
    **{name: flag_of(name) for name in ("refresh_days", "half_life_days")},
    **{name: flag_of(f"sites_{name}") for name in ("bbox", "where", "traffic")},
    "cache.size_gb": "--cache-gb",
    "negotiation": "--negotiation",
    "agreed": "--agreed",
    "agreed=open": "--agreed RETAILER=open",
    "price_per_tb": "PRICE/TB",
    "prices=per_tb": "--prices-per tb",
    "prices=per_site": "--prices-per site",
    "max_fraction": "a cap in %",
    "max_sites": "a cap in sites",
    "max_storage_gb": "a cap in TB",
    "own_catalogues": "--own-catalogue",
    **dict.fromkeys(("layout_id", "POST /layouts"), "--sites"),
    "POST /catalogues": "--catalogue",
    "POST /demand-maps": "--demand-map",
    "POST /retailers": "--retailers",
    "POST /offers": "cellmarket offers",
    "POST /rollout": "cellmarket rollout",
    "POST /backtest": "cellmarket backtest",
}
# The fields of requests whose flags have other names.
REQUEST_FLAGS = {
    "network.layout_id": "--sites",
    "disk_sizes_gb": "--disk-sizes",
    "hubs.saving_share": "--hub-saving-share",
    "hubs.disk_sizes_gb": "--hub-disk-sizes",
    "hubs.costs": "--hub-cost",
    **{f"offers.{its}": flag_of(its) for its in ("demand_uncertainty", "correlation", "keep")},
}


def shortcut_flags(used: Mapping[str, object]) -> dict[str, str]:
    """The flag of each field that one has set."""
    flags = {path: flag_of(name) for name, path in SHORTCUTS.items() if used[name] is not None}
    return flags | {path.replace("catalogues.", "catalogue."): its for path, its in flags.items()}


def own_catalogue_flags(retailer: str = "RETAILER") -> dict[str, str]:
    return {name: f"--own-catalogue-option {retailer}:{name}" for name in file_flags("catalogue")}


def file_flags(kind: FileKind) -> dict[str, str]:
    """The flag of each upload option but `name`, which only labels what a server stores."""
    fields = [field for field in OPTIONS[kind].model_fields if field != "name"]
    fields.sort(key=lambda field: field in FileOptions.model_fields)
    return {field: flag_of(f"{kind}_{field}") for field in fields}
