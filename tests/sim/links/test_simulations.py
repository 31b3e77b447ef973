import json
from dataclasses import replace

import numpy as np
import pytest

from app.core.radio.curves import closed_form_curve
from app.core.radio.model import Links, RadioModel, Reception
from app.sim.chunks import run_chunk
from app.sim.layout.demand import Pieces, UserField
from app.sim.plan import Plan
from tests.sim.helpers import make_plan, simulate, theorem_1
from tests.sim.links import twin
from tests.sim.links.scenes import (
    NOISE_W,
    PRESENCE,
    ROOFTOP,
    SHADOWED,
    STREET,
    mixed_values,
    profile_of,
    scattered,
)

ESTIMATORS = pytest.mark.parametrize("estimator", ["direct", "conditional"])


def plan_of(scene, reception, presence=PRESENCE, **fields):
    model = RadioModel(scene.links, reception)
    ground = {"sites": scene.sites, "area": scene.area, "users": scene.users}
    radio = {"radio": model.radio, "model": model, "site_values": scene.values}
    return make_plan(presence, site_density=scene.site_density, **ground, **radio, **fields)


def assert_agrees(plan, truth, slack=0.0):
    for point, expected in zip(simulate(plan), truth, strict=True):
        assert abs(point.estimate - expected) < 4 * point.std_error + slack


@ESTIMATORS
def test_drawn_shadowing_leaves_theorem_1_unchanged(estimator):
    plan = plan_of(scattered(0, SHADOWED), Reception(0.1), estimator=estimator, trials=40_000)
    assert_agrees(plan, [theorem_1(p, 3, 0.1) for p in PRESENCE])


@ESTIMATORS
def test_shadowing_noise_and_load_follow_the_poisson_formula(estimator):
    model = RadioModel(SHADOWED, Reception(2, 2e-11, 0.3))
    plan = plan_of(scattered(0, SHADOWED), model.reception, estimator=estimator, trials=40_000)
    assert_agrees(plan, closed_form_curve(model, 10).hit(PRESENCE))


@ESTIMATORS
@pytest.mark.parametrize(
    ("scene", "reception"),
    [
        (scattered(0, STREET, 40), Reception(0.02, NOISE_W, 0.5)),
        (scattered(250, ROOFTOP, values=mixed_values(250)), Reception(1, NOISE_W, 0.3)),
        (scattered(250, STREET), Reception(0.1, NOISE_W, 0.5, "none")),
    ],
)
def test_simulations_agree_with_the_profile(scene, reception, estimator):
    assert_agrees(plan_of(scene, reception, estimator=estimator), *profile_of(scene, reception))


@ESTIMATORS
@pytest.mark.parametrize("load", [1, 0.3])
def test_any_site_may_serve_as_in_a_twin_that_draws_everything(estimator, load):
    scene, reception, users = scattered(8, ROOFTOP), Reception(1, NOISE_W, load), 40_000
    rng = np.random.default_rng(0)
    powers = twin.mean_powers(scene, scene.place(*rng.random((2, users))), rng)
    faded = powers * rng.standard_exponential(powers.shape)
    sent = faded * (rng.random(powers.shape) < load)
    best = powers.argmax(axis=2)[..., None]
    signal, own = (np.take_along_axis(array, best, 2)[..., 0] for array in (faded, sent))
    covering = (signal >= NOISE_W + sent.sum(axis=(1, 2))[:, None] - own).sum(axis=1)
    truth = (1 - (1 - PRESENCE[:, None]) ** covering).mean(axis=1)
    assert_agrees(plan_of(scene, reception, estimator=estimator, association="any"), truth, 0.003)


@pytest.mark.slow
@pytest.mark.parametrize("association", ["nearest", "any"])
def test_intervals_hold_the_truth_about_as_often_as_they_say(association):
    scene, reception = scattered(20, STREET), Reception(0.3, NOISE_W, 0.5)
    plan = plan_of(scene, reception, [0.4], association=association, trials=1024)
    (truth,) = simulate(replace(plan, trials=200_000, seed=999))
    points = [simulate(replace(plan, seed=seed))[0] for seed in range(150)]
    assert np.mean([point.ci_low < truth.estimate < point.ci_high for point in points]) > 0.9


@ESTIMATORS
@pytest.mark.parametrize("is_drawn", [True, False])
def test_a_stored_plan_gives_the_same_chunks_and_stops_an_older_version(estimator, is_drawn):
    scene = scattered(40, ROOFTOP if is_drawn else Links(), values=mixed_values(40))
    scene = replace(scene, users=UserField.of(Pieces.points(scene.sites + 50, np.arange(40.0))))
    plan = plan_of(scene, Reception(1), estimator=estimator, reach=3.0)
    plan = plan if is_drawn else replace(plan, model=None)
    values, arrays = plan.to_parts()
    for array in arrays.values():
        array.setflags(write=False)
    stored = Plan.from_parts(json.loads(json.dumps(values)), arrays)
    assert run_chunk(stored, 1) == run_chunk(plan, 1) != run_chunk(replace(plan, users=None), 1)
    with pytest.raises(TypeError):
        type(plan.radio)(**values["radio"])
