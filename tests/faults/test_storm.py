from tests.faults.cluster import needs_cluster
from tests.faults.storm import FAULTS, run_storm


@needs_cluster
def test_no_job_is_lost_or_changed_while_every_part_fails_in_turn(tmp_path):
    outcome = run_storm(tmp_path, repeats=1, jobs_per_fault=4)
    assert outcome.accepted == 4 * len(FAULTS)
    assert outcome.faults_in_mid_job == len(FAULTS)
    assert (outcome.lost, outcome.different, outcome.duplicated) == (0, 0, 0)
    assert outcome.server_errors == 0
