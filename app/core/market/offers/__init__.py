"""Offers under uncertain demand: a price and a cap for each retailer."""

from app.core.market.offers.agreed import Agreed
from app.core.market.offers.best import Offers, best_offers
from app.core.market.offers.negotiation import Fallbacks, fallbacks
from app.core.market.offers.prospect import Prospect, judge_offers
from app.core.market.offers.whole_sites import whole_sites

__all__ = [
    "Agreed",
    "Fallbacks",
    "Offers",
    "Prospect",
    "best_offers",
    "fallbacks",
    "judge_offers",
    "whole_sites",
]
