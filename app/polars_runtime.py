"""Have Polars load its fast runtime where the processor can run it.

With both installed, Polars takes the one for older processors. With the fast one alone, it dies of
SIGILL on those.
"""

import contextlib
import os
import runpy
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any, cast

_FAST, _COMPATIBLE = "_polars_runtime_32", "_polars_runtime_compat"


def choose_runtime() -> None:
    """This loads neither runtime. POLARS_PREFER_PKG and POLARS_FORCE_PKG override it."""
    if "polars" in sys.modules or {"POLARS_PREFER_PKG", "POLARS_FORCE_PKG"} & os.environ.keys():
        return
    with contextlib.suppress(Exception):  # A Polars that is laid out otherwise chooses for itself.
        (folder,) = cast(Any, find_spec("polars")).submodule_search_locations
        present = runpy.run_path(os.path.join(folder, "_cpu_check.py"))["_read_cpu_flags"]()
        flags = import_module(_FAST).BUILD_FEATURE_FLAGS.split(",")
        if all(present.get(flag[1:]) for flag in flags if flag.startswith("+")):
            # Polars passes over a runtime that it cannot import. A variable would be inherited.
            sys.modules[_COMPATIBLE] = cast(Any, None)
