"""Schemathesis with all its phases: `python -m benchmarks.conformance [SEED]`."""

import sys
import tempfile
from pathlib import Path

from tests.api.generated_requests import run_schemathesis


def main(seed=1):
    with tempfile.TemporaryDirectory() as folder:
        phases = "examples,coverage,fuzzing,stateful"
        run, _ = run_schemathesis(Path(folder), phases, examples=30, seed=seed)
    print(run.stdout, run.stderr)
    sys.exit(run.returncode)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
