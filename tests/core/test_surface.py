import subprocess
import sys

import pytest

import app.core
from app.core import (
    Market,
    Popularity,
    Radio,
    certify,
    plan_storage,
    poisson_curve,
    quote,
    rental_curve,
    solve,
)
from app.core.radio.model import Links, RadioModel, Reception
from tests.core.markets import market

RELEASED = """Certificate Constants Equilibrium HitCurve LayoutCurve Market Outcome Popularity
Profit Radio RentalCurve Selection Shares StoragePlan certify constants plan_storage
poisson_curve quote rental_curve settle solve zipf"""


def test_the_public_names_stay():
    assert set(RELEASED.split()) <= set(app.core.__all__) <= set(vars(app.core))


def test_the_library_needs_only_numpy_and_scipy():
    others = "{'fastapi', 'pydantic', 'numba', 'sqlalchemy'}"
    code = f"import sys, app.core; print(sorted({others} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_papers_radio_has_the_defaults_of_every_radio():
    assert RadioModel(Links(), Reception()).radio == Radio()


def noisy_market(density):
    curve = poisson_curve(Radio(noise_ratio=5e-11), 10)
    return Market(
        rental_curve(curve, Popularity.zipf(9, 1), "popularity", 2), [1], site_density=density
    )


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        (lambda: poisson_curve(Radio(noise_ratio=5e-11)), "site_density"),
        (lambda: noisy_market(1), "site_density must be 10"),
        (lambda: Popularity.from_views([-1, float("nan")]), "views"),
        (lambda: Popularity.zipf(0, 0.8), "videos"),
        (lambda: solve(market(), "non-uniform"), "scheme"),
        (lambda: certify(market(), "non-uniform", solve(market()).outcome), "scheme"),
        (lambda: certify(market(), "uniform", solve(market()).outcome), "one price"),
        (lambda: quote(market([1, 2]), [20, None]), "infinity"),
        (
            lambda: plan_storage(lambda size: market(size=size), 500, float("nan"), "uniform"),
            "cost",
        ),
    ],
)
def test_a_mistaken_call_is_refused(mistake, named):
    with pytest.raises(ValueError, match=named):
        mistake()
