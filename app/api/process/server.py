"""The processes of `cellmarket serve`: a listening socket, and uvicorn on it once or many times."""

import errno
import gc
import ipaddress
import logging
import socket
import sys
from contextlib import suppress
from functools import partial

import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app import __version__, limits
from app.api.http.access import Keys, guard_for
from app.api.http.problems import problem_reply
from app.api.process.supervisor import Link, supervise
from app.errors import MalformedError, SettingsError
from app.logs import configure_logging
from app.settings import Settings

logger = logging.getLogger(__name__)

# How long a computing thread may keep the event loop waiting; Python's default is 5 ms.
_SWITCH_S = 0.001


def run_server(settings: Settings, host: str, port: int, workers: int) -> None:
    """Serve until a signal says to stop. Raises SettingsError if it cannot begin."""
    has_keys = isinstance(guard_for(settings), Keys)
    with _listen(host, port, anywhere=has_keys or settings.allow_no_keys) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _announce(listener, has_keys)
        if workers == 1:
            _serve(listener)
        else:
            supervise(partial(_serve, listener), workers)


def _serve(listener: socket.socket, supervisor: Link | None = None) -> None:
    """Be one process of the service, which does nothing else."""
    from app.api.application import create_app

    settings = Settings()
    configure_logging(settings)
    sys.setswitchinterval(_SWITCH_S)
    app = create_app(settings)
    if supervisor:
        supervisor.attach(app.state.metrics)
    config = uvicorn.Config(
        app,
        workers=1,
        lifespan="on",
        http=_BoundedHeaders,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=settings.shutdown_seconds,
    )
    # What is loaded by now stays for good, so later collections need not look through it.
    gc.collect()
    gc.freeze()
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


class _BoundedHeaders(HttpToolsProtocol):
    """httptools would gather headers without end, and before any key is checked."""

    _header_bytes = 0

    def data_received(self, data: bytes) -> None:
        self._header_bytes += len(data)
        super().data_received(data)
        if self._header_bytes > limits.MAX_HEADER_BYTES and not self.transport.is_closing():
            self.send_400_response("The request's address and headers are too long.")

    def send_400_response(self, msg: str) -> None:
        """A problem document, like every other error; uvicorn's own is plain text."""
        reply = problem_reply(MalformedError(f"{msg} An address may hold up to 64 KiB."))
        lines = [b"%s: %s" % header for header in [*reply.raw_headers, (b"connection", b"close")]]
        self.transport.write(b"\r\n".join([b"HTTP/1.1 400 Bad Request", *lines, b"", reply.body]))
        self.transport.close()

    def on_body(self, body: bytes) -> None:
        self._header_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._header_bytes = 0
        super().on_message_complete()


def _listen(host: str, port: int, anywhere: bool) -> socket.socket:
    try:
        found = socket.getaddrinfo(host.strip("[]") or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        if not (anywhere or ipaddress.ip_address(address[0]).is_loopback):
            raise SettingsError(
                f"On {address[0]}, other machines could read and delete your data. Set "
                "CELLMARKET_API_KEYS, or pass --allow-no-keys if something else keeps them out."
            )
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise SettingsError(
                f"Port {port} on {host} is in use. Free it, or choose another with --port."
            ) from error
        cause = getattr(error, "strerror", None) or "not a host name"
        raise SettingsError(f"Cannot listen on {host}, port {port}: {cause}.") from error


def _announce(listener: socket.socket, has_keys: bool) -> None:
    """The socket already queues connections, so the addresses work from this moment."""
    bound, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, bound)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    logger.info(
        "Cellmarket %s: the page is at %s/ and the API's documentation at %s/docs (%s).",
        __version__,
        url,
        url,
        "a key is needed" if has_keys else "no key is needed",
    )
    if not (has_keys or ipaddress.ip_address(bound).is_loopback):
        logger.warning("Listening on %s without keys: whoever reaches it has your data.", bound)
