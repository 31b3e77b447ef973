"""Which rows of a site are on the same band. Antennas on different bands do not interfere."""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.core.arrays import Indices
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words

_NAME = Words(
    "band bands freqband bande banda pasmo freq frequency fréquence frequenz frecuencia mhz "
    "earfcn uarfcn arfcn nrarfcn 频段 频点 диапазон"
)
# "1800", "L800", "3.5 GHz", "n78", "LTE", "5G".
_VALUE = re.compile(
    r"(?i)\D{0,8}(?:450|[6-9]00|850|1[5789]00|2[1356]00|3[4-8]00)(?:\D.*)?|.*\d ?[mg]hz"
    r"|[bn]\d{1,3}|(?:gsm|umts|wcdma|lte|nr|[2-5]g)(?![a-z]).*"
)
_MOST_BANDS = 30
_MOST_COLUMNS = 3


def band_columns(table: FileTable, taken: set[int], by_name: bool = True) -> list[int]:
    """Columns with few values, which are those of bands or technologies or are named as such."""
    found = []
    for column in table.filled_columns:
        values = set(table.filled(column))
        if column in taken or len(values) > _MOST_BANDS:
            continue
        usual = sum(bool(_VALUE.fullmatch(value)) for value in values)
        if usual > 0.75 * len(values) or (by_name and _NAME.within(table.names[column])):
            found.append(column)
    return found[:_MOST_COLUMNS]


def named_bands(names: list[str]) -> Indices:
    """A number for the band in each header, as in "Az2_1800": from 1, or 0 unless all have one."""
    parts = [re.findall(r"[^\W_]+", name.casefold()) for name in names]
    bands = [" ".join(filter(_VALUE.fullmatch, part)) for part in parts]
    return np.array([bands.index(band) + 1 if all(bands) else 0 for band in bands])


def band_numbers(columns: list[pl.Series]) -> NDArray[np.int64]:
    """Each row's band, from 1 for the commonest; 0 where the cells are blank."""
    text = pl.select(band=pl.concat_str(columns, separator=" ").str.strip_chars()).to_series()
    counts = text.value_counts(name="rows").with_columns(
        key=pl.col("band").str.to_lowercase().str.replace_all(" ", "")
    )
    order = pl.struct(-pl.col("rows").cast(pl.Int64).sum().over("key"), "key").rank("dense")
    numbers = counts.select(order.cast(pl.Int64) * (pl.col("key") != "")).to_series()
    return text.replace_strict(counts["band"], numbers).to_numpy()
