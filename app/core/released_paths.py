"""Module paths of earlier releases, which still import and give the same objects."""

import sys
from importlib import import_module

# Within app.core: the released module, and the one that holds its contents.
MOVED = {
    "allocation": "market.search.allocation",
    "certificate": "market.certificate",
    "coverage": "radio.curves",
    "demand": "market.best_responses",
    "equilibrium": "market.equilibrium",
    "general": "market.search.solver",
    "hit_curve": "radio.hit_curve",
    "market": "market.accounts",
    "paper": "market.closed_forms",
    "placement": "placement.rental_curves",
    "polish": "market.search.polish",
    "popularity": "placement.popularity",
    "radio": "radio.setting",
    "ragged": "arrays",
    "relaxation": "market.search.relaxation",
    "samples": "market.search.curve_table",
    "shares": "market.shares",
    "single_price": "market.search.single_price",
    "storage": "market.storage_plan",
    "theorem1": "radio.theorem1",
    "waterfill": "placement.waterfill",
}


def install() -> None:
    """Register each old path. Where it now names a package, the package gains the contents."""
    core = sys.modules["app.core"]
    for old, new in MOVED.items():
        module = import_module(f"app.core.{new}")
        holder = sys.modules.setdefault(f"app.core.{old}", module)
        setattr(core, old, holder)
        for name, value in list(vars(module).items()):
            if not name.startswith("__"):
                vars(holder).setdefault(name, value)
