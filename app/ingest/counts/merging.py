"""Titles in one spelling, and rows of the same video or retailer made one."""

from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.codes import Warn
from app.core.arrays import Indices
from app.ingest.counts.checks import running_total_notes
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.notes import Note, counted, listing, quoted, row_list
from app.ingest.vocabulary import UNSEEN

Repeats = Literal["sum", "max", "keep"]
Owners = NDArray[np.int64]

NO_TITLE = ["N/A", "n/a", "#N/A", "#NAME?", "NA", "NaN", "nan", "NULL", "null", "-"]
# Unseen characters, odd spaces, and the accents and letters that Unicode can spell in two ways.
_UNTIDY = (
    rf"  |[{UNSEEN}\s\x1c-\x1f\p{{M}}\u0374-\u0387\u0958-\u0b5d\u1100-\u11ff\u1f71-\u1ffd"
    r"\u2126-\u212b\uf900-\ufb4e&&[^ ]]"
)
_COLOUR_CODES = r"\x1b\[[\d;]*m"


def tidy(titles: pl.Series) -> pl.Series:
    """Trimmed titles without invisible characters or surplus spaces; "" for those like "N/A"."""
    if (unusual := titles.str.contains(_UNTIDY)).any():
        mended = titles.filter(unusual).str.replace_all(f"{_COLOUR_CODES}|[{UNSEEN}]", "")
        mended = mended.str.replace_all(r"[\s\x1c-\x1f]{2,}|[\s\x1c-\x1f&&[^ ]]", " ")
        mended = mended.str.strip_chars().str.normalize("NFC")
        titles = titles.clone().scatter(unusual.arg_true(), mended)
    absent = (titles.str.len_bytes() <= max(map(len, NO_TITLE))).arg_true()
    absent = absent.filter(titles.gather(absent).is_in(NO_TITLE))
    return titles.clone().scatter(absent, "") if len(absent) else titles


def first_positions(keys: pl.Series) -> Owners:
    """For each key, the position where it first occurs. Blank keys stay apart."""
    owners = np.arange(len(keys))
    # Sorting hashes is many times quicker than grouping text, and most keys may be unique.
    hashes = keys.hash()
    ordered = np.sort(hashes.to_numpy())
    repeated = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]]).unique()
    if len(repeated):
        rows = (
            keys.to_frame("key")
            .with_row_index()
            .filter(hashes.is_in(repeated.implode()) & (keys != ""))
        )
        owners[rows["index"].to_numpy()] = rows.select(pl.col("index").min().over("key"))["index"]
    return owners


def owners_of(entries: pl.DataFrame, identifier: str | None, notes: list[Note]) -> Owners:
    """The position of the first row of each row's video.

    The column `id`, which the file calls `identifier`, decides if it divides some title's rows.
    """
    by_title = first_positions(entries["title"])
    if identifier is None or (by_title == np.arange(len(by_title))).all():
        return by_title
    by_id = first_positions(entries["id"])
    if (blank := (entries["id"] == "").to_numpy()).any():
        # A row without an id belongs to the first video of its title.
        known = np.full(len(by_id), len(by_id))
        np.minimum.at(known, by_title[~blank], by_id[~blank])
        by_id[blank] = np.where(known < len(by_id), known, by_title)[by_title[blank]]
        by_id = first_positions(pl.Series(by_id).cast(pl.String))
    if (by_title[by_id] != by_title).any():
        # The episodes of a series may share its id.
        by_id = first_positions(pl.Series(by_id * len(by_id) + by_title).cast(pl.String))
    apart = (by_id != by_id[by_title]) & (by_id == np.arange(len(by_id)))
    if not apart.any():
        return by_title
    message = (
        f"Kept {counted(apart.sum(), 'row')} apart from an earlier row of the same title, since "
        f"{quoted(identifier)} differs: {row_list(entries['row'].to_numpy()[apart])}. To add them "
        "up, set `repeats=sum`."
    )
    notes.append(Note(Warn.titles_shared, message))
    return by_id


def places_of(owners: Owners) -> Indices:
    """Each row's place among the rows that `merged` leaves."""
    places: Indices = (np.cumsum(owners == np.arange(len(owners))) - 1)[owners]
    return places


def merged(entries: pl.DataFrame, owners: Owners, repeats: Repeats | None) -> pl.DataFrame:
    """A row for each owner, with its rows' counts combined, and their largest size and duration."""
    is_first = owners == np.arange(len(owners))
    if is_first.all():
        return entries
    result = entries.filter(is_first)
    places = places_of(owners)
    for name in {"count", "size", "duration"} & set(entries.columns):
        adding = name == "count" and repeats != "max"
        combined = np.full(result.height, 0.0 if adding else np.nan)
        (np.add if adding else np.fmax).at(combined, places, entries[name].to_numpy())
        result = result.with_columns(pl.Series(name, combined))
    return result


def repeat_notes(
    entries: pl.DataFrame, owners: Owners, subject: Subject, repeats: Repeats | None
) -> list[Note]:
    rows, titles = entries["row"].to_numpy(), entries["title"]
    notes = []
    if subject is VIDEOS and (blank := (titles == "").to_numpy()).any():
        message = f"Kept each row without a title as a video of its own: {row_list(rows[blank])}."
        notes.append(Note(Warn.missing_titles, message))
    later = owners != np.arange(len(owners))
    if not later.any():
        return notes
    examples = titles.gather(np.flatnonzero(np.bincount(owners[later]))[:4])
    message = (
        f"Merged {counted(later.sum(), 'row')} with an earlier row of the same name, taking the "
        f"{'largest count' if repeats == 'max' else 'sum of the counts'}: "
        f"{row_list(rows[later])} ({listing(examples, 3)})."
    )
    if subject is VIDEOS and repeats is None and "date" in entries.columns:
        message += " That is as it should be where a title has a row for each date."
    elif subject is VIDEOS and repeats is None:
        message += " Set `repeats=max` for running totals, or `repeats=keep` for different videos."
    elif subject is RETAILERS:
        message += " To take one country or region alone, set `where`."
    notes.append(Note(Warn.repeated_titles, message))
    if subject is VIDEOS and repeats is None:
        notes += running_total_notes(owners, entries["count"].to_numpy())
    return notes
