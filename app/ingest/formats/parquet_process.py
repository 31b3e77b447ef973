"""The child process of `parquet`. It writes a line of JSON about the geometry, then Arrow data."""

import io
import json
import os
import sys
from collections.abc import Iterator
from typing import Any

from app import limits
from app.errors import TooLargeError
from app.ingest.formats.child import serve
from app.ingest.notes import refusal

_MAX_DEPTH = 3


def _geometry(metadata: dict[str, str]) -> dict[str, Any]:
    """The name and the coordinate system of a GeoParquet file's main geometry."""
    if "geo" not in metadata:
        return {}
    described = json.loads(metadata["geo"])
    name = described["primary_column"]
    return {"name": name, "crs": described["columns"][name].get("crs")}


def _convert(_: None, data: bytes) -> Iterator[bytes]:
    import polars as pl

    yield json.dumps(_geometry(pl.read_parquet_metadata(io.BytesIO(data)))).encode() + b"\n"
    table = pl.scan_parquet(io.BytesIO(data))
    if table.select(pl.len()).collect().item() > limits.MAX_UPLOAD_ROWS:
        raise refusal("too_many_rows", f"The table has more than {limits.MAX_UPLOAD_ROWS:,} rows.")
    frame = table.collect()
    frame = frame.with_columns(
        column.ext.storage() for column in frame if isinstance(column.dtype, pl.BaseExtension)
    )
    for _depth in range(_MAX_DEPTH):
        frame = frame.unnest(pl.selectors.struct(), separator=".")
    frame = frame.with_columns(pl.selectors.categorical().cast(str), pl.selectors.enum().cast(str))
    # Cells may share one long text, which is small in Arrow's form but not once it is read.
    texts = frame.select(
        pl.col(pl.String, pl.Binary).cast(pl.Binary).bin.size().cast(pl.Int64).sum()
    )
    if sum(column.sum() for column in texts) > limits.MAX_UPLOAD_BYTES:
        message = (
            f"The Parquet file holds more than {limits.MAX_UPLOAD_BYTES / 2**20:g} MiB of text."
        )
        raise TooLargeError(message, pointer="/file")
    yield frame.write_ipc_stream(None).getvalue()


if __name__ == "__main__":
    # Each thread would reserve some of the address space that the child is allowed.
    os.environ["POLARS_MAX_THREADS"] = "1"
    sys.exit(serve(_convert))
