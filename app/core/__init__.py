"""The mathematics, as a plain library on NumPy and SciPy.

Three layers, each a curve handed to the next: a radio curve h(p), a rental curve g(τ), a market.
The model is that of Li, Chen, Chen, Lin, Vucetic and Hanzo, "Pricing and Resource Allocation via
Game Theory for a Small-Cell Video Caching System", IEEE JSAC, 2016.
"""

from app.core.certificate import Certificate, certify
from app.core.coverage import LayoutCurve, poisson_curve
from app.core.equilibrium import Equilibrium, quote, solve
from app.core.hit_curve import HitCurve
from app.core.market import Market, Outcome, Profit, settle
from app.core.paper import Selection
from app.core.placement import RentalCurve, rental_curve
from app.core.popularity import Popularity, zipf
from app.core.radio import Radio
from app.core.shares import Shares
from app.core.storage import StoragePlan, plan_storage
from app.core.theorem1 import Constants, constants

__all__ = [
    "Certificate",
    "Constants",
    "Equilibrium",
    "HitCurve",
    "LayoutCurve",
    "Market",
    "Outcome",
    "Popularity",
    "Profit",
    "Radio",
    "RentalCurve",
    "Selection",
    "Shares",
    "StoragePlan",
    "certify",
    "constants",
    "plan_storage",
    "poisson_curve",
    "quote",
    "rental_curve",
    "settle",
    "solve",
    "zipf",
]
