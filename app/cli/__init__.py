"""The `cellmarket` command. Its modules import the services only when a command runs."""

import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        # Imported here, so that Ctrl-C is quiet during start-up too.
        from app.cli.application import run

        run(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
