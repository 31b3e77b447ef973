"""The rows of a request log: which of them count, and which video each asked for."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from app.ingest.counts.evidence import holds_paths, method_column, status_column
from app.ingest.counts.merging import first_positions, merged
from app.ingest.notes import Note, counted, left_out, quoted, refusal
from app.ingest.tables.table import Table
from app.ingest.vocabulary import words

_PARTIAL, _UNCHANGED = 206, 304
_NAMING_PARAMETER = (
    r"(?i)(?:^|&)((?:v|id|vid|file|filename|video|movie|asset|content|media|item|clip|title)"
    r"(?:[_-]?id)?=[^&]+)"
)
_MEDIA = r"(?i)\.(?:mp4|m4[vsa]|webm|mkv|mov|avi|flv|wmv|ts|cmf[va]|m3u8|mpd)$"
_SEGMENT = r"(?i)\.(?:ts|m4s|cmf[va])$|/(?:seg|segment|chunk|frag|fragment)[-_]?\d[^/]*$"
_STREAM_PART = rf"{_SEGMENT}|\.(?:m3u8|mpd|aac|vtt)$|/init[^/]*$"
_RENDITIONS = (
    r"(?i)(?:/(?:\d{3,4}p\d*|\d+x\d+|\d+k(?:bps)?|hls|dash|audio|video|low|mid|high|[hs]d))+$"
)
# A file's folder, and its name without the rendition, the segment's number and the extension.
_FOLDER_AND_STEM = (
    r"^(.*)/([^/]*?)(?:[-_.](?:\d{3,4}p|\d+k))?"
    r"(?:[-_.]?(?:seg|segment|chunk|frag|init)(?:[-_\d][^/]*)?|[-_.]\d+|\d{3,})?\.\w+$"
)
_COMMON_STEM = (
    r"(?i)^(?:chunklist|index|master|manifest|playlist|media|stream|video|audio|main|prog|file"
    r"|filesequence|out|output|)[-_\d]*(?:p|k|index)?$"
)
_PAGE_PART = r"(?i)\.(?:html?|css|js|json|xml|txt|png|jpe?g|gif|svg|webp|ico|woff2?)$"


@dataclass(frozen=True, slots=True)
class PathRules:
    query: Literal["drop", "keep"] | None = None
    segments: Literal["separate", "merge"] | None = None


def request_columns(table: Table, title: int, where: set[int]) -> dict[str, int]:
    """The columns that say more about a request. One that `where` names is left to `where`."""
    found = {"status": status_column(table), "method": method_column(table)}
    found = {name: column for name, column in found.items() if column not in where}
    if (method := found.get("method")) is not None and not holds_paths(table, title):
        # Players post their events, and each is then a view.
        found["method"] = method if "GET" in table.sample_of(method) else None
    if holds_paths(table, title):
        asked = (c for c, name in enumerate(table.names) if "query" in words(name))
        found["query"] = next(asked, None)
    return {
        name: column
        for name, column in found.items()
        if column not in (None, title) and column is not None
    }


def answered(entries: pl.DataFrame, has_paths: bool, notes: list[Note]) -> pl.DataFrame:
    """The requests that fetched something. A line such as "GET /a HTTP/1.1" gives its path."""
    if has_paths and entries["title"].head(100).str.contains(r"^[A-Z]{3,7} ").any():
        line = entries["title"].str.splitn(" ", 2).struct
        path = line[1].fill_null("").str.replace(r" HTTP/[0-9.]+$", "")
        entries = entries.with_columns(method=line[0], title=path)
    if "status" in entries.columns:
        status = entries["status"].str.tail(3).cast(pl.Int16, strict=False).fill_null(0)
        good = status.is_between(200, 299) | (status == _UNCHANGED)
        reason = "whose request failed or was redirected"
        notes += left_out("failed_requests", entries["row"].filter(~good).to_numpy(), reason)
        entries = entries.with_columns(status=status).filter(good)
    if "method" in entries.columns and not (gets := entries["method"] == "GET").all():
        reason = "with a method other than GET"
        notes += left_out("other_methods", entries["row"].filter(~gets).to_numpy(), reason)
        entries = entries.filter(gets)
    if entries.is_empty():
        raise refusal("no_counts", "The log has no GET request that succeeded.")
    if "status" in entries.columns:
        if "size" in entries.columns:
            sent = pl.when(pl.col("status") != _UNCHANGED).then("size")
            entries = entries.with_columns(sent.otherwise(np.nan))
        if (partial := (entries["status"] == _PARTIAL).sum()) > 0:
            message = (
                f"Counted {counted(int(partial), 'request')} for part of a file (status 206) like "
                "any other. One viewing can make many, and a file that was never sent whole "
                "seems smaller than it is."
            )
            notes.append(Note("partial_requests", message))
    return entries.drop("status", "method", strict=False)


def without_queries(addresses: pl.Series, queries: pl.Series | None = None) -> pl.Series:
    """Tokens and times go. A parameter that names the video stays, as in "/watch?v=abc"."""
    if queries is None and not addresses.str.contains("?", literal=True).any():
        return addresses
    parts = addresses.str.splitn("?", 2).struct
    paths, queries = parts[0], parts[1] if queries is None else parts[1].fill_null(queries)
    scripted = (queries.str.contains("=", literal=True) & ~paths.str.contains(_MEDIA)).arg_true()
    naming = queries.gather(scripted).str.extract(_NAMING_PARAMETER)
    named = scripted.filter(naming.is_not_null())
    if len(named):
        paths = paths.scatter(named, paths.gather(named) + "?" + naming.drop_nulls())
    return paths.alias(addresses.name)


def with_paths(entries: pl.DataFrame, rules: PathRules, notes: list[Note]) -> pl.DataFrame:
    titles, queries = entries["title"], entries.get_column("query", default=None)
    if queries is not None:
        queries = queries.str.strip_prefix("?").replace(["", "-"], None)
    if rules.query == "keep":
        paths = titles if queries is None else (titles + "?" + queries).fill_null(titles)
    else:
        paths = without_queries(titles, queries)
        cut = paths.str.len_bytes() < titles.str.len_bytes()
        if queries is not None:
            cut |= queries.is_not_null() & (paths == titles)
        if rules.query is None and cut.any():
            message = (
                f"Counted {counted(int(cut.sum()), 'request')} by path, without the query string. "
                "If the query tells the videos apart, set `query=keep`."
            )
            notes.append(Note("queries_dropped", message))
    return entries.drop("query", strict=False).with_columns(title=paths)


def as_videos(files: pl.DataFrame, rules: PathRules, notes: list[Note]) -> pl.DataFrame:
    """From a row for each path. Merged segments add their sizes, and take the largest count."""
    paths = files["title"]
    if (pages := paths.str.contains(_PAGE_PART)).any():
        message = (
            f"Counted {counted(int(pages.sum()), 'path')} of pages, scripts or images as videos, "
            f"such as {quoted(paths.filter(pages)[0])}. Remove any that the cache will not hold."
        )
        notes.append(Note("other_files", message))
    segments = paths.str.contains(_SEGMENT)
    if rules.segments is None and segments.any():
        message = (
            f"Counted {counted(int(segments.sum()), 'segment')} of streams, such as "
            f"{quoted(paths.filter(segments)[0])}, each as a video of its own. To count whole "
            "videos, set `segments=merge`."
        )
        notes.append(Note("segments", message))
    if rules.segments != "merge":
        return files
    videos = _videos_of(paths).zip_with(paths.str.contains(_STREAM_PART), paths)
    owners = first_positions(videos)
    files = files.with_columns(title=videos)
    whole = merged(files, owners, "max")
    if "size" in files.columns:
        sums = np.bincount(owners, np.nan_to_num(files["size"].to_numpy()))[np.unique(owners)]
        whole = whole.with_columns(size=np.where(sums > 0, sums, np.nan))
    return whole


def _videos_of(paths: pl.Series) -> pl.Series:
    """A stream's folder without those of its renditions, and the name that its files start with."""
    parts = paths.str.extract_groups(_FOLDER_AND_STEM).struct
    folders, stems = parts[0].str.replace(_RENDITIONS, ""), parts[1]
    videos = folders.zip_with(stems.str.contains(_COMMON_STEM), folders + "/" + stems)
    videos = videos.fill_null(paths).replace("", "/")
    # The number in "film_7.m3u8" is the video's if there is a segment such as "film_7_001.ts".
    whole = folders + paths.str.extract(r"(/[^/]*)\.\w+$")
    return whole.zip_with(whole.is_in(videos.unique().implode()).fill_null(False), videos)
