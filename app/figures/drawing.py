"""Each figure, drawn from the rows of its CSV and nothing else."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from app.figures.data import CACHE_SIZES, SCHEMES, SITE_DENSITIES, VIDEOS, Row

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")
_GREY = "#444444"
_NAMES = {"non_uniform": "Non-uniform prices", "uniform": "Uniform price"}
_DASHES = {"non_uniform": "-", "uniform": "--"}
_SCHEME_COLOURS = dict(zip(SCHEMES, _COLOURS, strict=False))
_AXES = {
    "gamma": ("Skew of the retailers' shares, γ", (0, 1)),
    "cache_size": ("Cache size, Q (videos)", (0, VIDEOS)),
}


def hit_probability(axes: Axes, rows: list[Row]) -> None:
    markers = dict(zip(SITE_DENSITIES, "os^", strict=True))
    for size, colour in zip(CACHE_SIZES, _COLOURS, strict=True):
        fractions, hits = _series(rows, "fraction", "theorem_1", cache_size=size, site_density=10)
        axes.plot(fractions, hits, color=colour, linewidth=1.2)
        _label_end(axes, f"Q = {size}", hits[-1], colour)
        for density, marker in markers.items():
            points = _series(rows, "fraction", "estimate", cache_size=size, site_density=density)
            # The densities take turns, since their marks would hide one another.
            turns = (3 * SITE_DENSITIES.index(density) + 3, 9)
            axes.plot(*points, marker, color=colour, mfc="white", markersize=5, markevery=turns)
    keys = [Line2D([], [], color=_GREY, linewidth=1.2, label="Theorem 1")]
    for density, marker in markers.items():
        label = f"Simulated, {density} sites/km²"
        keys.append(Line2D([], [], color=_GREY, marker=marker, ls="", mfc="none", label=label))
    axes.set(xlabel="Fraction of the sites rented, τ", ylabel="Hit probability")
    axes.set(xlim=(0, 1), ylim=(0, 1))
    _legend(axes, keys, columns=2)


def min_storage(axes: Axes, rows: list[Row]) -> None:
    for scheme, colour in _SCHEME_COLOURS.items():
        series = _series(rows, "gamma", "min_storage", scheme=scheme)
        axes.plot(*series, _DASHES[scheme], color=colour, label=_NAMES[scheme])
        limit = float(np.interp(VIDEOS, series[1], series[0]))
        axes.scatter(limit, VIDEOS, color=colour, zorder=3)
        place: dict[str, Any] = {"textcoords": "offset points", "ha": "right"}
        axes.annotate(f"γ = {limit:.3f}", (limit, VIDEOS), (-3, 7), color=colour, **place)
    axes.axhline(VIDEOS, color=_GREY, linestyle=":", linewidth=1, label="Whole catalogue, N")
    axes.set(ylabel="Least cache size (videos)", ylim=0)
    _across(axes, "gamma")
    _legend(axes, axes.get_lines(), columns=3)


def participants_by_gamma(axes: Axes, rows: list[Row]) -> None:
    _participants(axes, rows, "gamma", "cache_size", "Q")


def participants_by_storage(axes: Axes, rows: list[Row]) -> None:
    _participants(axes, rows, "cache_size", "gamma", "γ")


def profit_by_gamma(axes: Axes, rows: list[Row]) -> None:
    _profits(axes, rows, "gamma")


def profit_by_storage(axes: Axes, rows: list[Row]) -> None:
    _profits(axes, rows, "cache_size")
    axes.set_ylim(bottom=0)


def retailer_prices(axes: Axes, rows: list[Row]) -> None:
    _by_retailer(axes, rows, "price", "Price (per site per month)")


def retailer_fractions(axes: Axes, rows: list[Row]) -> None:
    _by_retailer(axes, rows, "fraction", "Fraction of the sites rented, τ")


def _participants(axes: Axes, rows: list[Row], across: str, group: str, symbol: str) -> None:
    keys = []
    for value, colour in zip(sorted({row[group] for row in rows}), _COLOURS, strict=False):
        keys.append(Line2D([], [], color=colour, linewidth=5, label=f"{symbol} = {value:g}"))
        for scheme in SCHEMES:
            series = _series(rows, across, "participants", scheme=scheme, **{group: value})
            axes.step(*series, _DASHES[scheme], where="post", color=colour, linewidth=1.4)
    axes.set(ylabel="Retailers that rent, of 15", ylim=(0, 15.5), yticks=range(0, 16, 3))
    _across(axes, across)
    _legend(axes, keys + _scheme_keys(), columns=len(keys) // 2 + 1)


def _profits(axes: Axes, rows: list[Row], across: str) -> None:
    kinds = {"profit_total": "Operator and retailers", "profit_nsp": "Operator"}
    keys = []
    for (column, label), colour in zip(kinds.items(), _COLOURS, strict=False):
        keys.append(Line2D([], [], color=colour, linewidth=5, label=label))
        for scheme in SCHEMES:
            series = _series(rows, across, column, scheme=scheme)
            axes.plot(*series, _DASHES[scheme], color=colour, linewidth=1.4)
    axes.set_ylabel("Profit (per km² per month)")
    _across(axes, across)
    _legend(axes, keys + _scheme_keys(), columns=2)


def _by_retailer(axes: Axes, rows: list[Row], column: str, label: str) -> None:
    bars = []
    for (scheme, colour), shift in zip(_SCHEME_COLOURS.items(), (-0.2, 0.2), strict=True):
        ranks, values = _series(rows, "retailer", column, scheme=scheme)
        bars.append(axes.bar(np.add(ranks, shift), values, 0.4, color=colour, label=_NAMES[scheme]))
    axes.set(xlabel="Retailer, from the largest share to the smallest", xticks=ranks, ylabel=label)
    axes.margins(x=0.02)
    axes.grid(visible=False, axis="x")
    _legend(axes, bars, columns=2)


def _series(rows: list[Row], x: str, y: str, **fixed: object) -> tuple[list[float], list[float]]:
    chosen = [row for row in rows if fixed.items() <= row.items()]
    return [row[x] for row in chosen], [row[y] for row in chosen]


def _across(axes: Axes, column: str) -> None:
    label, limits = _AXES[column]
    axes.set(xlabel=label, xlim=limits)


def _label_end(axes: Axes, text: str, height: float, colour: str) -> None:
    axes.annotate(text, (1, height), (8, 0), textcoords="offset points", color=colour, va="center")


def _scheme_keys() -> list[Line2D]:
    return [Line2D([], [], color=_GREY, ls=_DASHES[name], label=_NAMES[name]) for name in SCHEMES]


def _legend(axes: Axes, keys: Sequence[Any], columns: int) -> None:
    axes.figure.legend(handles=keys, ncols=columns, loc="outside lower center", frameon=False)
