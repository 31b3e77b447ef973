"""The market layer: from g(τ) to prices, fractions, profits and their certificate."""

from app.core.market.accounts import (
    Hyperbola,
    Market,
    Outcome,
    Profit,
    Scheme,
    check_scheme,
    settle,
)

__all__ = ["Hyperbola", "Market", "Outcome", "Profit", "Scheme", "check_scheme", "settle"]
