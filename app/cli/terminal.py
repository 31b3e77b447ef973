"""The standard streams: results on stdout, and everything else on stderr."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from app.schemas.common import Notice
from app.wording import printable


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(notices: Iterable[Notice], source: str = "") -> None:
    for notice in notices:
        say(f"warning: {source}{notice.message} [{notice.code}]")


def show(lines: Iterable[str]) -> None:
    """Text for people, in the terminal's encoding."""
    text = "".join(f"{printable(line)}\n" for line in lines)
    _write(text.encode(sys.stdout.encoding, "replace"))


def emit(data: str) -> None:
    """JSON or CSV: exact UTF-8 in a file or a pipe, and made harmless on a terminal."""
    if sys.stdout.isatty():
        show(re.split("\r?\n", data)[:-1])
    else:
        _write(data.encode())


def _write(data: bytes) -> None:
    try:
        rest = memoryview(data)
        while rest:  # An unbuffered stream may take only a part.
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()
    except OSError:
        # Otherwise Python tries again as it exits, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, gone afterwards. It pulses until it is told a share from 0 to 1."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return

    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda share: bar.update(task, completed=share, total=1)
