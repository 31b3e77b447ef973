import pytest
from numpy.testing import assert_allclose

from tests.api.calibration import CASES, allowed_db, our_distribution


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_sinr_and_sir_match_3gpps_percentiles(client, case):
    ours = our_distribution(client, case)
    for name in "sinr_db", "sir_db":
        assert_allclose(ours[name], case[name], rtol=0, atol=allowed_db(case))
