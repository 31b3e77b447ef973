"""A file to write: checked before the work, and replaced whole or not at all."""

import os
import threading
from pathlib import Path

from app.errors import InvalidInputError


def check_output(path: Path, *suffixes: str, pointer: str = "/output") -> None:
    if path.suffix.lower() not in suffixes:
        fault = f"Give a name that ends in {' or '.join(suffixes)}."
    elif not path.parent.is_dir():
        fault = f'There is no folder "{path.parent}".'
    elif path.is_dir():
        fault = f'"{path}" is a folder.'
    else:
        return
    raise InvalidInputError(fault, pointer=pointer)


def write_output(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.{threading.get_ident()}.part")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
