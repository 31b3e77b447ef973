"""How soon the command answers, against importing the libraries that any answer needs."""

import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.harness import best_seconds, report
from tests.server import environment

PRICE = [Path(sys.executable).with_name("cellmarket"), "price"]
IMPORTS = [sys.executable, "-c", "import numpy, scipy.special, pydantic"]


def seconds(command):
    run = partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True, env=environment())
    return best_seconds(run, 1)


def main():
    seconds(PRICE)  # Python compiles the modules on their first use.
    rounds = [(seconds(PRICE), seconds(IMPORTS)) for _ in range(21)]
    ours, bare = map(statistics.median, zip(*rounds, strict=True))
    name = "cellmarket price over importing NumPy, scipy.special and pydantic"
    report(name, ours / bare, at_most=2, detail=f"{ours:.2f} s against {bare:.2f} s")


if __name__ == "__main__":
    main()
