"""A real `cellmarket serve` process on a free loopback port, for tests and benchmarks."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

ROOT = Path(__file__).parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def has_ended(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def environment(**settings):
    """This process's environment with only the given CELLMARKET_* settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("CELLMARKET_")}
    return kept | {f"CELLMARKET_{name.upper()}": str(value) for name, value in settings.items()}


class Server:
    """Use as a context manager, or call start(), kill() and stop(). Keywords are settings."""

    def __init__(self, data_dir, *arguments, module="app", folder=ROOT, **settings):
        self.folder = folder
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = Path(data_dir) / f"server-{self.port}.log"
        self.command = [sys.executable, "-m", module, "serve", "--port", str(self.port), *arguments]
        self.environment = environment(data_dir=data_dir, **settings)
        self.process = None

    def start(self):
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        deadline = time.monotonic() + 90
        with httpx.Client(verify=False, trust_env=False) as client:
            while time.monotonic() < deadline and self.process.poll() is None:
                with contextlib.suppress(httpx.TransportError):
                    if client.get(f"{self.url}/health").is_success:
                        return self
                time.sleep(0.05)
        self.kill()
        raise RuntimeError(f"the server did not start:\n{self.log.read_text()}")

    def wait_for_kernels(self):
        """Until the background loading that follows a start is over."""
        deadline = time.monotonic() + 120
        while "The kernels are ready." not in self.log.read_text():
            assert time.monotonic() < deadline, self.log.read_text()
            time.sleep(0.1)

    def kill(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        self.kill()

    def client(self, **options):
        # Loading the certificates, which plain HTTP never uses, costs more than most requests.
        options |= {"trust_env": False, "verify": False}
        return httpx.Client(base_url=self.url, timeout=120, **options)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
