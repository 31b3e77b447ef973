"""The mathematics, as a plain library on NumPy and SciPy.

Three layers, each a curve handed to the next: a radio curve h(p), a rental curve g(τ), a market.
The model is that of Li, Chen, Chen, Lin, Vucetic and Hanzo, "Pricing and Resource Allocation via
Game Theory for a Small-Cell Video Caching System", IEEE JSAC, 2016.
"""

from app.core import released_paths
from app.core.market.accounts import Market, Outcome, Profit, settle
from app.core.market.certificate import Certificate, certify
from app.core.market.closed_forms import Selection
from app.core.market.equilibrium import Equilibrium, quote, solve
from app.core.market.offers import (
    Agreed,
    Fallbacks,
    Offers,
    Prospect,
    best_offers,
    fallbacks,
    judge_offers,
    whole_sites,
)
from app.core.market.posting import posted_prices
from app.core.market.shares import Shares
from app.core.market.storage_plan import StoragePlan, plan_storage
from app.core.placement.caching import Caching, Hits, Mix
from app.core.placement.popularity import Popularity, zipf
from app.core.placement.rental_curves import RentalCurve, rental_curve
from app.core.radio.curves import LayoutCurve, StraightCurve, poisson_curve
from app.core.radio.hit_curve import HitCurve
from app.core.radio.setting import Radio
from app.core.radio.theorem1 import Constants, constants

__all__ = [
    "Agreed",
    "Caching",
    "Certificate",
    "Constants",
    "Equilibrium",
    "Fallbacks",
    "HitCurve",
    "Hits",
    "LayoutCurve",
    "Market",
    "Mix",
    "Offers",
    "Outcome",
    "Popularity",
    "Profit",
    "Prospect",
    "Radio",
    "RentalCurve",
    "Selection",
    "Shares",
    "StoragePlan",
    "StraightCurve",
    "best_offers",
    "certify",
    "constants",
    "fallbacks",
    "judge_offers",
    "plan_storage",
    "poisson_curve",
    "posted_prices",
    "quote",
    "rental_curve",
    "settle",
    "solve",
    "whole_sites",
    "zipf",
]

released_paths.install()
