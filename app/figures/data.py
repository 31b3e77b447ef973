"""The numbers of each figure, at the paper's parameters, from the library."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from app.schemas.scenario.scenario import Scheme
from app.study.study import Study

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
    trials: float, on_progress: Callable[[float], object] = lambda _: None
) -> list[Row]:
    """Theorem 1 beside counted hits. As in the paper, only the simulation has noise."""
    rows = []
    for done, density in enumerate(SITE_DENSITIES):

        def report(share: float, done: int = done) -> None:
            on_progress((done + share) / len(SITE_DENSITIES))

        network = {"site_density": density, "noise_power_w": NOISE_POWER_W}
        result = Study({"network": network}, on_progress=report).simulate(
            _FRACTIONS, cache_sizes=CACHE_SIZES, estimator="direct", trials=trials, seed=density
        )
        for point in result["points"]:
            theorem = Study({"cache": {"size": point["cache_size"]}}).coverage(point["fraction"])
            rows.append(
                {
                    "site_density": density,
                    "cache_size": point["cache_size"],
                    "fraction": point["fraction"],
                    "theorem_1": theorem["hit_probability"],
                    "analytic_with_noise": point["analytic"],
                    "estimate": point["estimate"],
                    "ci_low": point["ci_low"],
                    "ci_high": point["ci_high"],
                }
            )
    return rows


def min_storage() -> list[Row]:
    return [_place(row) | {"min_storage": row["min_storage"]} for row in _grid(_GAMMAS)]


def participants_by_gamma() -> list[Row]:
    return _participants(_grid(_GAMMAS, CACHE_SIZES))


def profit_by_gamma() -> list[Row]:
    return _profits(_grid(_GAMMAS))


def participants_by_storage() -> list[Row]:
    return _participants(_grid((0.3, 1), _EVERY_SIZE))


def profit_by_storage() -> list[Row]:
    return _profits(_grid((1,), _EVERY_SIZE))


def retailer_prices() -> list[Row]:
    return _terms("price")


def retailer_fractions() -> list[Row]:
    return _terms("fraction")


def _grid(gammas: Iterable[float], sizes: Iterable[int] = (VIDEOS,)) -> Iterator[Row]:
    """The optimum under both schemes at each γ and each cache size."""
    for gamma in gammas:
        study = Study({"retailers": {"zipf_exponent": gamma}})
        for row in study.sweep("cache.size", sizes, SCHEMES)["rows"]:
            yield {"gamma": gamma, "cache_size": row["value"], **row}


def _place(row: Row) -> Row:
    return {name: row[name] for name in ("gamma", "cache_size", "scheme")}


def _participants(rows: Iterable[Row]) -> list[Row]:
    return [_place(row) | {"participants": row["participants"]} for row in rows]


def _profits(rows: Iterable[Row]) -> list[Row]:
    names = "nsp", "total"
    return [_place(row) | {f"profit_{name}": row["profit"][name] for name in names} for row in rows]


def _terms(name: str) -> list[Row]:
    return [
        {"retailer": rank, "scheme": scheme, name: dict(terms)[name]}
        for scheme in SCHEMES
        for rank, terms in enumerate(Study({"scheme": scheme}).equilibrium()["retailers"], 1)
    ]
