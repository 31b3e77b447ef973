"""Get the kernels ready in the background, so that the first simulation or layout need not wait.

Compiling holds the GIL for many seconds, which would slow every request. What the cache lacks is
therefore compiled by a child process at the lowest priority, and only loaded here.
"""

import logging
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

logger = logging.getLogger(__name__)

_POLL_S = 0.1
_PARENT_POLL_S = 0.5


class Preload:
    """Starts at once. `close` ends any compilation, but lets a load finish: the process must not
    exit while a thread is inside the compiler's library."""

    def __init__(self) -> None:
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._prepare, name="preload", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _prepare(self) -> None:
        try:
            from app.sim.warm import load_cached

            if self._closing.is_set():
                return
            if load_cached() or (self._compile_in_child() and load_cached()):
                logger.info("The kernels are ready.")
            elif not self._closing.is_set():
                logger.info("The kernels are not cached, and will be compiled on first use.")
        except Exception:
            logger.exception("The kernels could not be loaded ahead of their first use.")

    def _compile_in_child(self) -> bool:
        logger.info("Compiling the kernels in the background.")
        # -P and this process's own path: the working folder may hold another package named `app`.
        with subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as child:
            while child.poll() is None:
                if self._closing.wait(_POLL_S):
                    child.kill()
                    return False
        return child.returncode == 0


def _compile() -> None:
    """The child. It may be ended at any moment, since numba replaces cache files whole."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with open(__file__, "rb") as this_file:
        if sys.platform != "win32":
            import fcntl

            os.nice(19)
            # Of processes that start together, one compiles and the others then find its cache.
            fcntl.flock(this_file, fcntl.LOCK_EX)
        from app.sim.warm import warm_up

        warm_up()


def _exit_with_parent() -> None:
    """The pipe closes however the parent ends, and a write to it then fails.

    Waiting in a read would be simpler, but on Windows that can hang the import of NumPy.
    """
    with suppress(OSError):
        while os.write(sys.stdout.fileno(), b"."):
            time.sleep(_PARENT_POLL_S)
    os._exit(1)


if __name__ == "__main__":
    _compile()
