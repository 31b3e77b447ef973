"""The long fault run: `python -m benchmarks.faults --faults 1000 --seed 7`."""

import argparse
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import report
from tests.faults.storm import run_storm


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--store", choices=["postgresql", "sqlite"], default="postgresql")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the servers are stopped.
    began, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="cellmarket-storm-"))
    print(f"Seed {options.seed}, on {options.store}. If it fails, its logs stay in {folder}.")
    outcome = run_storm(folder, **vars(options))
    kinds = ", ".join(f"{count} {name}" for name, count in sorted(outcome.faults.items()))
    report("Faults", outcome.faults.total(), detail=kinds)
    report("Jobs accepted", outcome.jobs)
    report("Uploads accepted", outcome.uploads)
    report("Jobs taken over from a dead or silent worker", outcome.takeovers)
    for kind, cases in outcome.harm.items():
        report(kind.capitalize(), len(cases), at_most=0, detail=str(cases or "")[:2000])
    report("Seconds for each fault", (time.monotonic() - began) / outcome.faults.total())
    if any(outcome.harm.values()):
        sys.exit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
