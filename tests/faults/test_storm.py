import pytest

from tests.faults.cluster import needs_cluster
from tests.faults.storm import run_storm


@pytest.mark.slow
@pytest.mark.parametrize("store", ["sqlite", pytest.param("postgresql", marks=needs_cluster)])
def test_nothing_is_lost_or_changed_while_every_part_fails_in_every_way(tmp_path, store):
    outcome = run_storm(tmp_path, store=store)
    assert outcome.faults.total() == {"sqlite": 12, "postgresql": 20}[store]
    assert {kind: cases for kind, cases in outcome.harm.items() if cases} == {}
