import subprocess
import sys

from tests.server import ROOT

PROGRAM = """
import app.sim.numerics.jit
from numba.core.typing.typeof import typeof_impl
before = set(typeof_impl.registry)
from app.sim.warm import warm_up
warm_up()
print(set(typeof_impl.registry) - before)
"""


def test_loading_kernels_registers_no_type_under_another_threads_feet():
    """A request's thread reads that registry, unlocked, while the preloading thread works."""
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr
