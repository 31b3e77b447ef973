"""The files of a command: read from a path or standard input, and described on stderr."""

import sys

from app import limits
from app.cli import terminal, wording
from app.schemas.uploads.kinds import FileKind
from app.study.files import File, ReadFile, read_bytes, read_file, within_limit
from app.study.scenario_file import decoded

STDIN = "-"
_PREVIEW_ROWS = 3


def display_name(path: str) -> str:
    return "standard input" if path == STDIN else path


def content(path: str) -> bytes:
    most = limits.MAX_UPLOAD_BYTES
    if path == STDIN:
        return within_limit(sys.stdin.buffer.read(most + 1), most)
    return read_bytes(path, most)


def read_scenario(path: str) -> dict[str, object]:
    with wording.naming({"file": display_name(path)}):
        fields, doubts = decoded(content(path))
    terminal.warn(doubts, f"{display_name(path)}: ")
    return fields


def load(kind: FileKind, path: str, options: dict[str, object], flags: wording.Flags) -> ReadFile:
    """Read a file, and say how it was read. `flags` names the flag that sets each option."""
    name = display_name(path)
    with wording.naming({**flags, "file": name}), terminal.progress("Reading"):
        read = read_file(kind, File(content(path), **options), name)
    terminal.say(repr(read))
    for row in read.summary.preview[:_PREVIEW_ROWS]:
        cells = (f"{key} {_shown(value)}" for key, value in row if value is not None)
        terminal.say(f"  {', '.join(cells)}")
    for option, values in getattr(read.summary, "suggestions", {}).items():
        if values:
            terminal.say(f"  not used; {flags[option]} could be {' or '.join(map(_shown, values))}")
    terminal.warn(wording.worded(read.warnings, flags), f"{name}: ")
    return read


def _shown(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) else f"{value:.12g}"
