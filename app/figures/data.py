"""The numbers of each figure, at the paper's parameters, from the same services as the API."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from app.schemas.questions.coverage import CoverageQuery
from app.schemas.questions.simulations import SimulationRequest
from app.schemas.questions.sweep import SweepRequest
from app.schemas.scenario.scenario import Scenario, Scheme
from app.schemas.validation import validate
from app.services.context import Context
from app.services.questions import coverage, equilibrium, simulations, sweep

Row = dict[str, Any]

SCHEMES: list[Scheme] = ["non_uniform", "uniform"]
CACHE_SIZES = (10, 50, 100, 500)
SITE_DENSITIES = (10, 20, 30)
VIDEOS = 500
NOISE_POWER_W = 1e-10

_FRACTIONS = [step / 100 for step in range(101)]
_GAMMAS = [step / 200 for step in range(201)]
_EVERY_SIZE = range(1, VIDEOS + 1)


def hit_probability(
    ctx: Context, trials: float, on_progress: Callable[[float], object] = lambda _: None
) -> list[Row]:
    """Theorem 1 beside counted hits. As in the paper, only the simulation has noise."""
    rows = []
    for done, density in enumerate(SITE_DENSITIES):

        def report(share: float, done: int = done) -> None:
            on_progress((done + share) / len(SITE_DENSITIES))

        request = {
            "network": {"site_density": density, "noise_power_w": NOISE_POWER_W},
            "cache_sizes": list(CACHE_SIZES),
            "fractions": _FRACTIONS,
            "estimator": "direct",
            "trials": trials,
            "seed": density,
        }
        result = simulations.run_here(ctx, validate(SimulationRequest, request), report)
        for point in result["points"]:
            query = CoverageQuery(cache_size=point["cache_size"], fraction=point["fraction"])
            rows.append(
                {
                    "site_density": density,
                    "cache_size": point["cache_size"],
                    "fraction": point["fraction"],
                    "theorem_1": coverage.coverage(ctx, query)["hit_probability"],
                    "analytic_with_noise": point["analytic"],
                    "estimate": point["estimate"],
                    "ci_low": point["ci_low"],
                    "ci_high": point["ci_high"],
                }
            )
    return rows


def min_storage(ctx: Context) -> list[Row]:
    return [_place(row) | {"min_storage": row["min_storage"]} for row in _grid(ctx, _GAMMAS)]


def participants_by_gamma(ctx: Context) -> list[Row]:
    return _participants(_grid(ctx, _GAMMAS, CACHE_SIZES))


def profit_by_gamma(ctx: Context) -> list[Row]:
    return _profits(_grid(ctx, _GAMMAS))


def participants_by_storage(ctx: Context) -> list[Row]:
    return _participants(_grid(ctx, (0.3, 1), _EVERY_SIZE))


def profit_by_storage(ctx: Context) -> list[Row]:
    return _profits(_grid(ctx, (1,), _EVERY_SIZE))


def retailer_prices(ctx: Context) -> list[Row]:
    return _terms(ctx, "price")


def retailer_fractions(ctx: Context) -> list[Row]:
    return _terms(ctx, "fraction")


def _grid(ctx: Context, gammas: Iterable[float], sizes: Iterable[int] = (VIDEOS,)) -> Iterator[Row]:
    """The optimum under both schemes at each γ and each cache size."""
    for gamma in gammas:
        request = {
            "scenario": {"retailers": {"zipf_exponent": gamma}},
            "parameter": "cache.size",
            "values": list(sizes),
            "schemes": SCHEMES,
        }
        for row in sweep.sweep(ctx, validate(SweepRequest, request))["rows"]:
            yield {"gamma": gamma, "cache_size": row["value"], **row}


def _place(row: Row) -> Row:
    return {name: row[name] for name in ("gamma", "cache_size", "scheme")}


def _participants(rows: Iterable[Row]) -> list[Row]:
    return [_place(row) | {"participants": row["participants"]} for row in rows]


def _profits(rows: Iterable[Row]) -> list[Row]:
    names = "nsp", "total"
    return [_place(row) | {f"profit_{name}": row["profit"][name] for name in names} for row in rows]


def _terms(ctx: Context, name: str) -> list[Row]:
    return [
        {"retailer": rank, "scheme": scheme, name: dict(terms)[name]}
        for scheme in SCHEMES
        for rank, terms in enumerate(
            equilibrium.equilibrium(ctx, Scenario(scheme=scheme))["retailers"], start=1
        )
    ]
