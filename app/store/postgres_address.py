"""From CELLMARKET_DATABASE_URL to libpq's connection parameters."""

import re
from contextlib import suppress

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from app.errors import StoreUnavailableError

BAD_ADDRESS = (
    "CELLMARKET_DATABASE_URL must look like postgresql://user:password@host/database "
    "or sqlite:///path/to/file.db, with no options but libpq's."
)
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://")
_DEFAULTS = {
    "connect_timeout": "2",
    "tcp_user_timeout": "5000",
    "keepalives_idle": "5",
    "keepalives_interval": "1",
    "application_name": "cellmarket",
    "client_encoding": "utf8",
}


def postgres_parameters(address: str) -> dict[str, str]:
    """Takes what `psql` takes, and SQLAlchemy's URLs. No error quotes the address: it is secret."""
    scheme = _SCHEME.match(address)
    if not (scheme or re.match(r"\s*\w+\s*=", address)):
        raise StoreUnavailableError(BAD_ADDRESS)
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict, make_conninfo
    except ImportError as error:
        raise StoreUnavailableError(
            "PostgreSQL needs a driver that is not installed: pip install 'cellmarket[postgres]'."
        ) from error
    if scheme:
        address = f"postgresql://{address[scheme.end() :]}"
    try:
        plain = _plain_url(address) if scheme else None
        found = conninfo_to_dict(address if plain is None else make_conninfo("", **plain))
    except (ProgrammingError, ValueError):
        raise StoreUnavailableError(BAD_ADDRESS) from None
    parameters = {name: str(value) for name, value in found.items()}
    if not re.fullmatch(r"[\d,]*", parameters.get("port", "")):
        raise StoreUnavailableError(BAD_ADDRESS)
    if "," in parameters.get("host", ""):
        parameters.setdefault("target_session_attrs", "read-write")  # Pass over the standbys.
    return _DEFAULTS | parameters


def _plain_url(address: str) -> dict[str, str] | None:
    """SQLAlchemy's reading, which allows `/` and `%` in a password. None if libpq's is needed."""
    with suppress(ArgumentError, ValueError):
        url = make_url(address).set(drivername="postgresql+psycopg")
        if not re.search("[,%]", url.host or ""):
            return dict(url.get_dialect()().create_connect_args(url)[1])
    return None
