"""The rows of a request log: which of them count, and which video each asked for."""

import re
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np
import polars as pl

from app.codes import Fault, Warn
from app.ingest import vocabulary
from app.ingest.counts.evidence import (
    PHRASES,
    STATUS_CODE,
    STATUS_WORDS,
    determines,
    holds_paths,
    method_column,
    status_column,
)
from app.ingest.notes import Note, choice, counted, left_out, listing, quoted, refusal
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

_PARTIAL, _UNCHANGED = 206, 304
_NAMING_PARAMETER = (
    r"(?i)(?:^|&)((?:v|id|vid|file|filename|video|movie|asset|content|media|item|clip|title)"
    r"(?:[_-]?id)?=[^&]+)"
)
_MEDIA = r"(?i)\.(?:mp4|m4[vsa]|webm|mkv|mov|avi|flv|wmv|ts|cmf[va]|m3u8|mpd)$"
_SCRIPT = r"(?i)\.(?:php|as[hp]x?|jsp|cgi|do|pl|py)$"
PAGE_PART = r"(?i)\.(?:html?|css|js|json|xml|txt|png|jpe?g|gif|svg|webp|ico|woff2?)$"
_OF_THE_VIEWING = Words("t token sig signature auth expires exp start utm ref lang sid uid")
_JUDGED_REQUESTS = 20_000
_MOST_COLUMNS = 100


@dataclass(frozen=True, slots=True)
class PathRules:
    query: Literal["drop", "keep"] | None = None
    segments: Literal["separate", "merge"] | None = None


def request_columns(
    table: FileTable, title: int, count: int | None, where: set[int]
) -> dict[str, int]:
    """The columns that say more about a request. One that `where` names is left to `where`."""
    found = {"status": status_column(table), "method": method_column(table)}
    found = {name: column for name, column in found.items() if column not in where}
    if (method := found.get("method")) is not None and not holds_paths(table, title):
        # Players post their events, and each is then a view.
        found["method"] = method if "GET" in table.sample_of(method) else None
    if count is None and holds_paths(table, title):
        asked = (c for c, name in enumerate(table.names) if "query" in words(name))
        found["query"] = next(asked, None)
    return {name: c for name, c in found.items() if c is not None and c not in (title, count)}


def doubtful_failures(
    table: FileTable, title: int, count: int | None, where: set[int]
) -> list[Note]:
    """Signs of failed requests that no column of statuses settles: own words, or sums by class."""
    if status_column(table) is not None:
        return []
    counted_as = "" if count is None else table.names[count]
    for column in sorted(set(table.filled_columns[:_MOST_COLUMNS]) - {title, count} - where):
        name, cells = table.names[column], set(table.filled(column))
        told = len(cells) > 1 and (STATUS_WORDS.within(name) or "OK" in cells)
        if told and (holds_paths(table, title) or not determines(table, title, column)):
            advice = f"({listing(sorted(cells), 4)}), keep the others with `where`"
        elif re.search("(?i)[45]xx", name) and cells != {"0"} and "2xx" not in counted_as.lower():
            advice = "within the counts, set `count` to those that succeeded"
        else:
            continue
        message = f"Counted all requests. If {table.cited(column)} shows failures {advice}."
        return [Note(Warn.failed_requests, message)]
    return []


def answered(entries: pl.DataFrame, has_paths: bool, notes: list[Note]) -> pl.DataFrame:
    """The requests that fetched something. A line such as "GET /a HTTP/1.1" gives its path."""
    if has_paths and entries["title"].head(100).str.contains(r"^[A-Z]{3,7} ").any():
        line = entries["title"].str.splitn(" ", 2).struct
        path = line[1].fill_null("").str.replace(r" HTTP/[0-9.]+$", "")
        entries = entries.with_columns(method=line[0], title=path)
    if "status" in entries.columns:
        status = entries["status"].cast(pl.Int16, strict=False)
        worded = status.is_null().arg_true()
        cells = entries["status"].gather(worded)
        phrases = cells.str.to_lowercase().str.replace_all("[ _]", "").replace(PHRASES)
        codes = cells.str.extract(STATUS_CODE).str.replace("[xX]+", "00").fill_null(phrases)
        status = status.scatter(worded, codes.cast(pl.Int16, strict=False)).fill_null(0)
        good = status.is_between(200, 299) | (status == _UNCHANGED)
        reason = "whose request failed or was redirected"
        notes += left_out(Warn.failed_requests, entries["row"].filter(~good).to_numpy(), reason)
        entries = entries.with_columns(status=status).filter(good)
    if "method" in entries.columns and not (gets := entries["method"] == "GET").all():
        reason = "with a method other than GET"
        notes += left_out(Warn.other_methods, entries["row"].filter(~gets).to_numpy(), reason)
        entries = entries.filter(gets)
    if entries.is_empty():
        raise refusal(Fault.no_counts, "The log has no GET request that succeeded.")
    if "status" in entries.columns:
        if "size" in entries.columns:
            sent = pl.when(pl.col("status") != _UNCHANGED).then("size")
            entries = entries.with_columns(sent.otherwise(np.nan))
        if (partial := entries["count"].filter(entries["status"] == _PARTIAL).sum()) > 0:
            message = (
                f"Counted {counted(int(partial), 'request')} for part of a file (status 206) like "
                "any other. One viewing can make many, and a file that was never sent whole "
                "seems smaller than it is."
            )
            notes.append(Note(Warn.partial_requests, message))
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
        if rules.query is None:
            paths = _with_telling_parameter(paths, titles, queries, notes)
        cut = paths.str.len_bytes() < titles.str.len_bytes()
        if queries is not None:
            cut |= queries.is_not_null() & (paths == titles)
        if rules.query is None and cut.any():
            message = (
                f"Counted {counted(int(cut.sum()), 'request')} by path, without the query string. "
                "If the query tells the videos apart, set `query=keep`."
            )
            notes.append(Note(Warn.queries_dropped, message))
    return entries.drop("query", strict=False).with_columns(title=paths)


def _with_telling_parameter(
    paths: pl.Series, titles: pl.Series, queries: pl.Series | None, notes: list[Note]
) -> pl.Series:
    """Where one script serves the videos, the parameter whose values come again names them."""
    first = paths.head(_JUDGED_REQUESTS)
    first = first.filter(~first.str.contains(PAGE_PART))
    bare = first.filter(~first.str.contains(rf"\?|{_MEDIA}"))
    common = bare.value_counts(name="n").filter(pl.col("n") >= 0.8 * len(first))[:, 0]
    scripts = pl.concat([common, bare.filter(bare.str.contains(_SCRIPT)).unique()]).implode()
    if bare.is_in(scripts).sum() <= len(first) / 2:
        return paths
    asked = titles.str.splitn("?", 2).struct[1]
    asked = (asked if queries is None else asked.fill_null(queries)).set(
        ~paths.is_in(scripts), None
    )
    pairs = asked.drop_nulls().head(_JUDGED_REQUESTS).str.extract_all(r"[^&=]+=[^&]+")
    values: dict[str, list[str]] = {}
    for pair in chain.from_iterable(pairs.to_list()):
        values.setdefault(pair.partition("=")[0], []).append(pair)
    kinds = (_OF_THE_VIEWING, vocabulary.ATTRIBUTE, vocabulary.GROUP)
    varied = {n: v for n, v in values.items() if len(v) > len(pairs) / 2 and len(set(v)) > 1}
    varied = {n: v for n, v in varied.items() if not any(kind.within(n) for kind in kinds)}
    telling = [name for name, found in varied.items() if len(set(found)) < 0.9 * len(found)]
    if not varied:
        return paths
    if len(telling) != 1:
        message = (
            f"Most requests are for a path such as {quoted(scripts[0][0])}, whose videos may be "
            f"told apart by the query's {listing(telling or varied)}."
        )
        raise choice(Fault.ambiguous_columns, message, {"query": ["keep", "drop"]})
    message = (
        f"Told the videos apart by the parameter {quoted(telling[0])} of the query. If it does "
        "not name them, set `query=drop`."
    )
    notes.append(Note(Warn.columns_assumed, message))
    naming = asked.str.extract(f"(?:^|&)({pl.escape_regex(telling[0])}=[^&]+)")
    return (paths + "?" + naming).fill_null(paths)
