import csv
import io
import json
import sys
from typing import NamedTuple

import pytest

from app.cli import main
from tests.server import ROOT


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    def refusal(self):
        assert (self.status, self.out) == (2, "")
        return self.err


@pytest.fixture
def run(capsys, monkeypatch):
    """The command in this process, at the project's root. The first argument is split at spaces."""
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("COLUMNS", "200")

    def run(words, *more, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as end:
            main([*words.split(), *map(str, more)])
        return Ran(end.value.code, *capsys.readouterr())

    return run
