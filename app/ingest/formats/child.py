"""Read a file in a process of its own, within limits of time, memory and output.

A small file can make a native library ask for terabytes, run for hours or crash. In a child that
becomes a refusal, and this process's GIL stays free. `run_child` is the parent's half; the child's
module ends with `sys.exit(serve(work))`.
"""

import contextlib
import errno
import importlib
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from app import limits
from app.errors import CellmarketError, InvalidInputError, TooLargeError
from app.ingest.notes import quoted, refusal

TIMEOUT_S = 120

_PYTHON_FAILED, _REFUSED, _UNREADABLE, _TOO_MUCH_OUTPUT, _OUT_OF_MEMORY = 1, 3, 4, 5, 6
_PACKAGE_PARENT = str(Path(__file__).parents[3])
# Every thread of a numerical library would reserve some of the child's address space.
_ENVIRONMENT = {"RUST_BACKTRACE": "0", "OPENBLAS_NUM_THREADS": "1", "PROJ_NETWORK": "OFF"}
_IMPORTED_ON_FIRST_USE = ("encodings.cp437", "heapq", "numpy.ma")


def run_child(
    module: str, request: Any, data: bytes, subject: str, advice: str, room: int | None = None
) -> bytes:
    """What `module` makes of a JSON `request` and the `data`, up to `room` bytes.

    `subject` names the kind of file in messages, and `advice` says how to make it smaller.
    """
    room, memory = room or limits.MAX_UPLOAD_BYTES, limits.MAX_WORKBOOK_MEMORY_BYTES
    search_path = os.pathsep.join(filter(None, [_PACKAGE_PARENT, os.environ.get("PYTHONPATH")]))
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", module, json.dumps([request, room, memory])],
            input=data,
            capture_output=True,
            timeout=TIMEOUT_S,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": search_path},
        )
    except subprocess.TimeoutExpired as error:
        message = f"The {subject} did not open within {TIMEOUT_S} s. {advice}"
        raise TooLargeError(message, pointer="/file") from error
    if finished.returncode == 0:
        return finished.stdout
    errors = finished.stderr.decode(errors="replace")
    last_line = errors.strip().rpartition("\n")[2]
    if finished.returncode == _PYTHON_FAILED:  # That is not the file's fault.
        raise RuntimeError(errors)
    if finished.returncode == _REFUSED:
        problem = json.loads(last_line)
        kind = TooLargeError if problem.pop("status") == TooLargeError.status else InvalidInputError
        raise kind(**problem)
    if finished.returncode == _UNREADABLE:
        message = (
            f"The {subject} is damaged, protected by a password, or not a {subject}: "
            f"{quoted(last_line)}."
        )
        raise refusal("damaged_file", message)
    if finished.returncode == _TOO_MUCH_OUTPUT:
        message = f"The {subject} holds more than {room / 2**20:g} MiB once it is read. {advice}"
    else:
        message = f"The {subject} needs more than {memory / 2**30:g} GiB of memory. {advice}"
    raise TooLargeError(message, pointer="/file")


def serve(work: Callable[[Any, bytes], Iterable[bytes]]) -> int:
    """Run `work(request, data)` in the child, and return its exit code. A refusal that `work`
    raises reaches the parent's caller as it is; any other error means a damaged file."""
    request, room, memory = json.loads(sys.argv[1])
    _limit("RLIMIT_CORE", 0)
    _limit("RLIMIT_AS", memory)
    try:
        for block in work(request, sys.stdin.buffer.read()):
            room -= len(block)
            if room < 0:
                return _TOO_MUCH_OUTPUT
            sys.stdout.buffer.write(block)
    except MemoryError:
        return _OUT_OF_MEMORY
    except CellmarketError as error:
        pointer = next((fault.pointer for fault in error.errors), None)
        problem = {"status": error.status, "detail": error.detail, "code": error.code}
        print(
            "",
            json.dumps(problem | {"pointer": pointer, "extra": error.extra}),
            sep="\n",
            file=sys.stderr,
        )
        return _REFUSED
    except BaseException as error:  # A panic in a Rust library is not an Exception.
        if isinstance(error, OSError) and error.errno == errno.EMFILE:
            raise  # Python wanted a module after `seal`.
        print(f"\n{error}", file=sys.stderr)
        return _UNREADABLE
    return 0


def seal() -> None:
    """From here on the system lets this process open no file and no socket, whatever an upload
    tells a library to do. All that the child needs must be loaded first."""
    for module in _IMPORTED_ON_FIRST_USE:
        importlib.import_module(module)
    _limit("RLIMIT_NOFILE", 0)


def _limit(name: str, most: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(getattr(resource, name), (most, most))
