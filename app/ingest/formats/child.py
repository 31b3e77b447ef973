"""Read a file in a process of its own, within limits of time, memory and output.

A small file can make a native library ask for terabytes, run for hours or crash. In a child that
becomes a refusal, and this process's GIL stays free. `run_child` is the parent's half; the child's
module ends with `sys.exit(serve(work))`.
"""

import contextlib
import errno
import faulthandler
import importlib
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

from app import limits
from app.codes import Fault
from app.errors import CellmarketError, InvalidInputError, TooLargeError
from app.ingest.notes import oversized, quoted, refusal

TIMEOUT_S: float = limits.MAX_READING_SECONDS

_PYTHON_FAILED, _REFUSED, _UNREADABLE, _TOO_MUCH_OUTPUT = 1, 3, 4, 5
_SIGNALS = {-number: number.name for number in signal.Signals}
_CRASHES = ("SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGTRAP")
# The last words of Python, Rust, C++, GDAL and the C library when an allocation fails.
_NO_MEMORY = re.compile(
    r"MemoryError|memory allocation of \d+ bytes failed|bad_alloc|out of memory|cannot allocate",
    re.I,
)
_ERRORS_BYTES = 2**20
_PACKAGE_PARENT = str(Path(__file__).parents[3])
# Every thread of a numerical library would reserve some of the child's address space.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
_ENVIRONMENT |= {"RUST_BACKTRACE": "0", "PROJ_NETWORK": "OFF"}
_IMPORTED_ON_FIRST_USE = ("encodings.cp437", "heapq", "numpy.ma")


class ReaderStoppedError(CellmarketError):
    """Something other than the file ended the child."""

    status = 503
    code = Fault.reader_stopped
    retry_after_s = 5


def run_child(
    module: str, request: Any, data: bytes, subject: str, advice: str, room: int | None = None
) -> bytes:
    """What `module` makes of a JSON `request` and the `data`, up to `room` bytes.

    `subject` names the kind of file in messages, and `advice` says how to make it smaller.
    """
    room, memory = room or limits.MAX_UPLOAD_BYTES, limits.MAX_WORKBOOK_MEMORY_BYTES
    code, output, errors = _run([module, json.dumps([request, room, memory, TIMEOUT_S])], data)
    if code == 0:
        return output
    last_line = errors.strip().rpartition("\n")[2]
    if code == _PYTHON_FAILED:  # That is not the file's fault.
        raise RuntimeError(errors)
    if code == _REFUSED:
        problem = json.loads(last_line)
        kind = TooLargeError if problem.pop("status") == TooLargeError.status else InvalidInputError
        raise kind(code=Fault(problem.pop("code")), **problem)
    ending = _SIGNALS.get(code or 0, f"exit status {code}")
    if code is None or ending == "SIGALRM":
        excess = f"did not open within {TIMEOUT_S} s"
    elif code == _TOO_MUCH_OUTPUT:
        excess = f"holds more than {room / 2**20:g} MiB once it is read"
    elif code < 0 and ending not in _CRASHES:
        raise ReaderStoppedError(
            f"The process that was reading the {subject} was ended by {ending}. Try again, and "
            "if this repeats, look for what ends processes on the machine that runs Cellmarket."
        )
    elif _NO_MEMORY.search(errors[-1000:]):
        excess = f"needs more than {memory / 2**30:g} GiB of memory"
    elif code == _UNREADABLE:
        message = (
            f"The {subject} is damaged, protected by a password, or not a {subject}: "
            f"{quoted(last_line)}."
        )
        raise refusal(Fault.damaged_file, message)
    else:
        message = f"The {subject} made its reader crash ({ending}), and may be damaged."
        raise refusal(Fault.damaged_file, f"{message} Export it again.")
    raise oversized(f"The {subject} {excess}. {advice}")


def _run(arguments: list[str], data: bytes) -> tuple[int | None, bytes, str]:
    """The exit code, or None if time ran out; the output; and the end of the standard error."""
    search_path = os.pathsep.join(filter(None, [_PACKAGE_PARENT, os.environ.get("PYTHONPATH")]))
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | _ENVIRONMENT | {"PYTHONPATH": search_path},
    )

    def exchange() -> tuple[int, bytes]:
        assert child.stdin
        assert child.stdout
        with contextlib.suppress(OSError), child.stdin:  # The exit code tells why it read no more.
            child.stdin.write(data)
        shutil.copyfileobj(child.stdout, output := io.BytesIO())
        return child.wait(), output.getvalue()

    with child, ThreadPoolExecutor(2, "reader") as pool:
        try:
            assert child.stderr
            errors = pool.submit(_tail, child.stderr)
            return *pool.submit(exchange).result(TIMEOUT_S), errors.result()
        except TimeoutError:
            return None, b"", ""
        finally:
            child.kill()


def _tail(stream: IO[bytes]) -> str:
    kept = b""
    while block := stream.read(_ERRORS_BYTES):
        kept = kept[-_ERRORS_BYTES:] + block
    return kept.decode(errors="replace")


def serve(work: Callable[[Any, bytes], Iterable[bytes]]) -> int:
    """Run `work(request, data)` in the child, and return its exit code. A refusal that `work`
    raises reaches the parent's caller as it is; any other error means a damaged file."""
    request, room, memory, seconds = json.loads(sys.argv[1])
    _end_after(seconds)
    _limit("RLIMIT_CORE", 0)
    _limit("RLIMIT_AS", memory)
    try:
        for block in work(request, sys.stdin.buffer.read()):
            room -= len(block)
            if room < 0:
                return _TOO_MUCH_OUTPUT
            sys.stdout.buffer.write(block)
    except CellmarketError as error:
        pointer = next((fault.pointer for fault in error.errors), None)
        problem = {"status": error.status, "detail": error.detail, "code": error.code}
        extra = error.extra if len(json.dumps(error.extra)) < _ERRORS_BYTES / 2 else None
        print("\n" + json.dumps(problem | {"pointer": pointer, "extra": extra}), file=sys.stderr)
        return _REFUSED
    except BaseException as error:  # A panic in a Rust library is not an Exception.
        if isinstance(error, OSError) and error.errno == errno.EMFILE:
            raise  # Python wanted a module after `seal`.
        print("\nMemoryError" if isinstance(error, MemoryError) else f"\n{error}", file=sys.stderr)
        return _UNREADABLE
    return 0


def check_expansion(size: float) -> None:
    """Refuse a table whose cells come to `size` bytes of text, before any of it is written out."""
    if size > limits.MAX_UPLOAD_BYTES:
        raise oversized(
            f"The file holds more than {limits.MAX_UPLOAD_BYTES / 2**20:g} MiB once its repeated "
            "and nested values are written out. Remove the rows or columns that you do not need."
        )


def _end_after(seconds: float) -> None:
    """This needs neither the parent nor the GIL, which a library may never give back."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
        signal.setitimer(signal.ITIMER_REAL, seconds)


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
