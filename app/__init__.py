"""Cellmarket: prices for leasing small-cell cache space to video retailers."""

__version__ = "0.3.0"
