"""Cellmarket: prices for leasing small-cell cache space to video retailers."""

from app.polars_runtime import choose_runtime

__version__ = "0.3.0"

choose_runtime()
