"""Which column names the videos or retailers."""

from app.ingest import vocabulary
from app.ingest.counts.evidence import (
    WHOLE_SAMPLE,
    determines,
    filled,
    holds_codes,
    holds_moments,
    holds_paths,
    holds_plumbing,
    is_varied,
    rises,
)
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.notes import Note, quoted
from app.ingest.tables.table import Table
from app.ingest.vocabulary import Words, words

# From this rank up, the header says that the column names the subject.
_NAMED = 3
_ATTRIBUTE = Words(
    "type typ mime format kind status state op operation method action event protocol version "
    "agent browser os referer referrer ip address client host server session query cookie time "
    "timestamp ts language quality resolution codec bytes latency elapsed offset ttl port zone"
)
_ELSEWHERE = Words("referer referrer origin redirect location upstream thumbnail avatar profile")
_OBJECT = Words("object obj oid file filename path uri url stem resource lbn lba block hash")


def title_columns(
    table: Table, subject: Subject, columns: list[int], numeric: list[int], notes: list[Note]
) -> list[int]:
    """The columns that are named most plainly as the title; one, if they all come to the same."""
    ranks = {c: _rank(table, subject, c, c not in numeric) for c in columns}
    best = max(filter(None, ranks.values()), default=None)
    found = [column for column in columns if best and ranks[column] == best]
    if len(found) > 1:
        found = [column for column in found if not holds_codes(table, column)] or found
        alike = all(determines(table, a, b) for a in found[:20] for b in found[:20])
        if alike and len(table.sample) < WHOLE_SAMPLE and best and best >= _NAMED:
            found = [max(found, key=lambda column: vocabulary.TITLE.within(table.names[column]))]
    if len(found) == 1 and best and best < _NAMED and table.names[found[0]]:
        cells = filled(table, found[0])
        if len(set(cells)) < len(cells):
            notes.append(_assumed(table, found[0]))
    return found


def titles_of_events(
    table: Table, subject: Subject, columns: list[int], numeric: list[int], notes: list[Note]
) -> list[int]:
    """The columns that may tell what each row of a log or a trace asked for."""
    ranks = {c: _rank(table, subject, c, c not in numeric) or 0 for c in columns}
    # A bare "id" or "name" is as likely the request's or the viewer's.
    named = [c for c in columns if ranks[c] >= _NAMED and _names_subject(subject, table.names[c])]
    if named:
        return title_columns(table, subject, named, numeric, notes)
    possible = [column for column in columns if not _is_attribute(table, subject, column)]
    paths = [c for c in columns if holds_paths(table, c) and not _ELSEWHERE.within(table.names[c])]
    objects = [column for column in possible if _OBJECT.within(table.names[column])]
    if paths and all(_same_paths(table, paths[0], column) for column in paths):
        return paths[:1]
    if paths or objects:
        return paths or objects
    if titled := [column for column in possible if ranks[column] > _NAMED]:
        return title_columns(table, subject, titled, numeric, notes)
    possible = [
        c for c in possible if not (rises(filled(table, c)) and is_varied(filled(table, c)))
    ] or possible
    possible = [c for c in possible if len(set(filled(table, c))) > 1] or possible
    # An id settles the size beside it. One that never repeats settles anything, and proves nothing.
    for column in possible[:20]:
        repeats = len(set(table.sample_of(column))) < 0.9 * len(table.sample)
        if len(possible) == 1 or (repeats and all(determines(table, column, c) for c in possible)):
            notes.append(_assumed(table, column))
            return [column]
    return possible


def _assumed(table: Table, column: int) -> Note:
    message = (
        f"Took the titles from column {quoted(table.labels[column])}, the likeliest to hold them. "
        "If that is wrong, set `title`."
    )
    return Note("columns_assumed", message)


def _names_subject(subject: Subject, name: str) -> bool:
    plain_title = vocabulary.TITLE.make_up(name) and words(name) != ("name",)
    return subject.things.within(name) or plain_title


def _same_paths(table: Table, first: int, second: int) -> bool:
    """Logs often have a path twice: alone, and with its method, host or query."""
    pairs = zip(table.sample_of(first), table.sample_of(second), strict=True)
    return all(a in b or b in a for a, b in pairs)


def _is_attribute(table: Table, subject: Subject, column: int) -> bool:
    """Whether a column tells when, how or by whom something was watched, rather than what."""
    name = table.names[column]
    if holds_moments(table, column) or holds_plumbing(table, column) or _ATTRIBUTE.within(name):
        return True
    shared = subject is VIDEOS and vocabulary.GROUP.within(name)
    return shared or vocabulary.SELDOM_A_COUNT.within(name)


def _rank(table: Table, subject: Subject, column: int, is_text: bool) -> float | None:
    name, cells = table.names[column], filled(table, column)
    titled, thing = vocabulary.TITLE.within(name), subject.things.within(name)
    identifier = vocabulary.IDENTIFIER.within(name)
    if vocabulary.GROUP.within(name) and not thing:
        # Merging videos by channel or genre would give a wrong catalogue; no titles is better.
        return (2 if is_varied(cells) else 1) if subject is RETAILERS and is_text else None
    if vocabulary.TITLE.make_up(name):
        return 6
    if is_text and (holds_moments(table, column) or holds_plumbing(table, column)):
        return None
    if _ATTRIBUTE.within(name) and subject is VIDEOS and not titled:
        return 1 if is_text and len(set(cells)) == len(cells) else None
    if is_text and ((titled and thing) or subject.things.make_up(name)):
        return 4 if vocabulary.GROUP.within(name) else 5
    if is_text and titled and not identifier:
        return 5 if subject is VIDEOS and "title" in words(name) else 4
    if (identifier and thing) or vocabulary.IDENTIFIER.make_up(name):
        return _NAMED if subject is VIDEOS else 0.5
    if subject.things.make_up(name):
        return _NAMED
    if is_text and not vocabulary.SELDOM_A_COUNT.within(name):
        # A column that repeats a few values holds the names only if it is all there is.
        return 2 if thing or is_varied(cells) else 1
    return None
