import inspect
import json
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from app.core.released_paths import MOVED

# For each public module of a release: its public names, and each function's parameters.
RELEASED = json.loads(Path(__file__).with_name("imports.json").read_text("utf-8"))


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_keeps_its_names_and_parameters(path):
    module = import_module(path)
    for name, before in RELEASED[path].items():
        value = getattr(module, name)
        if before is not None:
            parameters = inspect.signature(value).parameters
            assert list(parameters)[: len(before)] == before, name
            added = list(parameters.values())[len(before) :]
            assert all(parameter.default is not parameter.empty for parameter in added), name


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_same_objects(old, new):
    before, now = import_module(f"app.core.{old}"), import_module(f"app.core.{new}")
    moved = RELEASED[f"app.core.{old}"].keys() & vars(now).keys()
    assert moved
    assert all(getattr(before, name) is getattr(now, name) for name in moved)


def test_an_old_path_works_as_the_first_import():
    code = (
        "import app.core.demand; from app.core import paper; from app.core.samples import Samples\n"
        "print(app.core.demand.best_responses.__name__, paper.Selection.__name__, Samples.__name__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == ["best_responses", "Selection", "Samples"]


def test_a_pickle_that_names_an_old_path_loads():
    assert pickle.loads(b"capp.core.theorem1\nConstants\n(F1\nF2\nF3\ntR.").theta == 3
