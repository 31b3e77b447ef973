import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from app.core.radio.setting import Radio
from app.sim.layout import kernels
from app.sim.layout.cover import cover
from app.sim.layout.survey import Setting, Workspace
from app.sim.layout.tree import build_tree
from app.sim.layout.users import lattice, spread_over
from tests.sim import twins
from tests.sim.helpers import KEY, RADIOS, clustered_layout, exact_coverage, poisson_layout


@pytest.mark.parametrize("radio", RADIOS)
@pytest.mark.parametrize(
    "layout", [poisson_layout(3), poisson_layout(17), poisson_layout(600), clustered_layout(600)]
)
def test_each_users_coverage_matches_the_twin(layout, radio):
    (sites, area), radio = layout, Radio(*radio)
    users = np.vstack([spread_over(area, *lattice(6)), sites[:2] + 0.3, [[1e6, -1e6]]])
    tree, setting = build_tree(sites, radio.path_loss_exponent), Setting.of(radio, 1e-8, 1e-4)
    for user, exact in zip(users, exact_coverage(sites, users, radio), strict=True):
        found = cover(tree, setting, user[None]).profile
        assert_allclose(np.pad(found, (0, len(sites) - len(found))), exact, atol=5e-5)


def test_layout_draws_match_their_twin():
    (sites, area), radio = poisson_layout(16), Radio(3, 1e-4, 1e-5)
    tree, users = build_tree(sites, 3), spread_over(area, *lattice(100))
    ranks, ends = np.empty(10**4, np.int64), np.empty(100, np.int64)
    setting = Setting.of(radio, 1e-8, 1e-4)
    kernels.draw_covering_ranks(KEY, 0, users, setting, tree, Workspace.of(tree), ranks, ends)
    assert 100 < ends[-1] < 1500
    for trial, listed in enumerate(np.split(ranks, ends)[:-1]):
        gains = np.sort(np.hypot(*(sites - users[trial]).T)) ** -3.0
        powers = -np.log(twins.uniform(KEY, trial, 1, 16)) * gains
        assert_array_equal(listed, twins.covering(powers, 1e-5, 1e-4))
