"""The long fault run, on PostgreSQL and Dask: `python -m benchmarks.faults`."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import report
from tests.faults.storm import run_storm


def main():
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_storm(Path(folder), repeats=3, jobs_per_fault=6, seed=1)
    kinds = ", ".join(f"{count} {name}" for name, count in sorted(outcome.faults.items()))
    report("Faults", outcome.faults.total(), detail=kinds)
    report("Faults that struck in mid-job", outcome.faults_in_mid_job)
    report("Jobs accepted", outcome.accepted, at_least=100)
    report("Jobs lost, failed or unfinished", outcome.lost, at_most=0)
    report("Results that differ from an undisturbed run", outcome.different, at_most=0)
    report("Jobs stored twice by a retried request", outcome.duplicated, at_most=0)
    report("Replies with status 500", outcome.server_errors, at_most=0)
    report("Seconds in all", time.monotonic() - began)


if __name__ == "__main__":
    main()
