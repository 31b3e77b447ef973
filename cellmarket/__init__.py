"""Cellmarket's library: `Study`, and the results of its questions."""

# ruff: noqa: E402

import sys
from importlib.util import find_spec
from pathlib import Path

# Looked up without importing it, since that would run the other program.
_found = getattr(sys.modules.get("app"), "__file__", None) or getattr(
    find_spec("app"), "origin", ""
)
if not (_found and Path(_found).with_name("radio_kinds.py").is_file()):
    raise ImportError(
        f"Cellmarket's code is in a package called `app`, and {_found or 'another'} hides it. "
        "Rename that file or its folder, and start Python again."
    )

from app import __version__
from app.errors import CellmarketError, InvalidInputError
from app.schemas.common import Notice
from app.study.files import File, ReadFile
from app.study.results.assignments import Assignments
from app.study.results.backtest import Backtest
from app.study.results.coverage import Coverage
from app.study.results.coverage_map import CoverageMap
from app.study.results.equilibrium import Equilibrium
from app.study.results.offers import Offers
from app.study.results.placement import Placement
from app.study.results.quote import Quote
from app.study.results.result import Result
from app.study.results.rollout import Rollout
from app.study.results.simulations import Simulation
from app.study.results.storage_plan import StoragePlan
from app.study.results.sweep import Sweep
from app.study.study import Study

__all__ = [
    "Assignments",
    "Backtest",
    "CellmarketError",
    "Coverage",
    "CoverageMap",
    "Equilibrium",
    "File",
    "InvalidInputError",
    "Notice",
    "Offers",
    "Placement",
    "Quote",
    "ReadFile",
    "Result",
    "Rollout",
    "Simulation",
    "StoragePlan",
    "Study",
    "Sweep",
    "__version__",
]
