"""The placement layer: from h(p) and a catalogue to the rental curve g(τ)."""

from app.core.placement.rental_curves import (
    Placement,
    PopularityPlacement,
    RentalCurve,
    UniformPlacement,
    rental_curve,
    request_mix,
)

__all__ = [
    "Placement",
    "PopularityPlacement",
    "RentalCurve",
    "UniformPlacement",
    "rental_curve",
    "request_mix",
]
