"""Which column names the videos or retailers."""

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.counts.evidence import (
    WHOLE_SAMPLE,
    determines,
    holds_codes,
    holds_fractions,
    holds_keys,
    holds_moments,
    holds_paths,
    holds_plumbing,
    is_varied,
    numbers_rows,
    rises,
    status_column,
)
from app.ingest.counts.identifiers import has_row_for_each_part
from app.ingest.counts.merging import NO_TITLE
from app.ingest.counts.subjects import RETAILERS, VIDEOS, Subject
from app.ingest.notes import Note
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

# From this rank up, the header says that the column names the subject.
_NAMED = 3
_TITLED = 6
_MOST_COLUMNS = 20
_SIZE = Words("size bytes length")
_OBJECT = Words("object obj oid file filename path uri url stem resource lbn lba block hash")


def title_columns(
    table: FileTable, subject: Subject, columns: list[int], notes: list[Note]
) -> list[int]:
    """The columns that are named most plainly as the title; one, if they all come to the same."""
    ranks = {c: _rank(table, subject, c, c not in table.numeric_columns) for c in columns}
    best = max(filter(None, ranks.values()), default=None)
    found = [column for column in columns if best and ranks[column] == best]
    if len(found) > 1:
        found = [column for column in found if not holds_codes(table, column)] or found
        first = found[:_MOST_COLUMNS]
        alike = all(determines(table, a, b) for a in first for b in first)
        if alike and len(table.sample) < WHOLE_SAMPLE and best and best >= _NAMED:
            found = [max(found, key=lambda column: vocabulary.TITLE.within(table.names[column]))]
    text = [column for column in columns if ranks[column] and column not in table.numeric_columns]
    if len(found) == 1 and best == _NAMED and numbers_rows(table.filled(found[0])):
        # Beside names that come again each week, numbers in sequence may be only the rows'.
        found += [c for c in text[:_MOST_COLUMNS] if has_row_for_each_part(table, c, found[0])]
    if len(found) == 1 and best and _NAMED <= best < _TITLED:
        notes += _finer_notes(table, found[0], text)
    if len(found) == 1 and best and best < _NAMED and table.names[found[0]]:
        cells = table.filled(found[0])
        if len(set(cells)) < len(cells):
            notes.append(_assumed(table, found[0]))
    return found


def _finer_notes(table: FileTable, title: int, text: list[int]) -> list[Note]:
    """A known word, such as "Series", may head groups of titles whose own header is not known."""
    groups = len(set(table.filled(title)))
    for column in text[:_MOST_COLUMNS]:
        finer = len(set(table.filled(column))) > 1.1 * groups and determines(table, column, title)
        if finer and not (holds_paths(table, column) or holds_keys(table, column)):
            group, label = table.cited(title), table.cited(column)
            message = (
                f"Rows of one {group} differ in {label}. If that column holds the "
                "titles, set `title` to it."
            )
            return [Note(Warn.columns_assumed, message)]
    return []


def titles_of_events(
    table: FileTable, subject: Subject, columns: list[int], notes: list[Note]
) -> list[int]:
    """The columns that may tell what each row of a log or a trace asked for."""
    ranks = {c: _rank(table, subject, c, c not in table.numeric_columns) or 0 for c in columns}
    # A bare "id" or "name" is as likely the request's or the viewer's.
    named = [c for c in columns if ranks[c] >= _NAMED and _names_subject(subject, table.names[c])]
    if named:
        return title_columns(table, subject, named, notes)
    status = status_column(table)
    by_values = [c for c in columns if c != status and not _holds_circumstances(table, c)]
    possible = [c for c in by_values if not _names_attribute(subject, table.names[c])]
    paths = [c for c in columns if holds_paths(table, c)]
    paths = [c for c in paths if not vocabulary.ELSEWHERE.within(table.names[c])]
    objects = [column for column in possible if _OBJECT.within(table.names[column])]
    if paths and all(_same_paths(table, paths[0], column) for column in paths):
        return paths[:1]
    if paths or objects:
        return paths or objects
    if titled := [column for column in possible if ranks[column] > _NAMED]:
        return title_columns(table, subject, titled, notes)
    clocks = [c for c in possible if rises(table.filled(c)) and is_varied(table.filled(c))]
    possible = [c for c in possible if c not in clocks] or possible
    possible = [c for c in possible if len(set(table.filled(c))) > 1] or possible
    if set(possible) <= set(table.numeric_columns):
        possible = _despite_names(table, possible, by_values)
    for column in possible[:_MOST_COLUMNS]:
        if len(possible) == 1 or _settles(table, column, possible):
            notes.append(_assumed(table, column))
            return [column]
    return possible


def rivals_of_times(table: FileTable, title: int, columns: list[int]) -> list[int]:
    """Whatever they are called, times are titles only if no other column may list the videos."""
    if vocabulary.IDENTIFIER.within(table.names[title]) or not holds_moments(table, title):
        return []
    cells = table.filled(title)
    clocks = [c for c in columns[:_MOST_COLUMNS] if holds_moments(table, c, precise=True)]
    # Daily shows are named by date, and ids in their order may look like seconds since 1970.
    if clocks != [title] and (clocks or len(set(cells)) == len(cells)):
        return []
    return [
        column
        for column in columns[:_MOST_COLUMNS]
        if not _holds_circumstances(table, column)
        and not _names_attribute(VIDEOS, table.names[column])
        and len(set(table.filled(column))) > 1
        and not (determines(table, title, column) and determines(table, column, title))
    ]


def _despite_names(table: FileTable, possible: list[int], columns: list[int]) -> list[int]:
    """The numbers that names leave `possible` may be seconds, and the ids among the others."""
    sizes = [c for c in columns if _SIZE.within(table.names[c]) and len(set(table.filled(c))) > 1]
    others = [column for column in columns if column not in sizes][:_MOST_COLUMNS]
    ids = [column for column in others if sizes and _settles(table, column, sizes[:1])]
    if set(ids) & set(possible):
        return possible
    if not all(rises(table.filled(column)) for column in possible):
        return possible + [column for column in ids if column not in possible]
    # The id also settles whatever else settles the size, such as the format.
    best = [c for c in ids if _settles(table, c, ids)]
    rivals = [c for c in others if c not in possible and len(set(table.filled(c))) > 1]
    return best[:1] or (possible + rivals if possible else [])


def _settles(table: FileTable, column: int, others: list[int]) -> bool:
    """An id settles what stands beside it. One that never repeats would too, and proves nothing."""
    repeats = len(set(table.sample_of(column))) < 0.9 * len(table.sample)
    return repeats and all(determines(table, column, other) for other in others)


def parent_column(table: FileTable, title: int, columns: list[int]) -> int | None:
    """The column of shows, beside titles that are their seasons or episodes."""
    for column in columns[:_MOST_COLUMNS]:
        rows = zip(table.sample_of(title), table.sample_of(column), strict=True)
        pairs = {(part, whole) for part, whole in rows if part and part not in NO_TITLE}
        coded = table.is_numeric(column) or holds_codes(table, column)
        if coded or len(pairs) > 1.1 * len(dict(pairs)):
            continue
        spelled = sum(len(whole) > 1 and part.startswith(whole) for part, whole in pairs)
        if spelled > len(pairs) / 2 or (_rank(table, VIDEOS, column, True) or 0) >= 5:
            return column
    return None


def _assumed(table: FileTable, column: int) -> Note:
    message = (
        f"Took the titles from column {table.cited(column)}, the likeliest to hold them. "
        "If that is wrong, set `title`."
    )
    return Note(Warn.columns_assumed, message)


def _names_subject(subject: Subject, name: str) -> bool:
    plain_title = vocabulary.TITLE.make_up(name) and words(name) != ("name",)
    return subject.things.within(name) or plain_title


def _same_paths(table: FileTable, first: int, second: int) -> bool:
    """Logs often have a path twice: alone, and with its method, host or query."""
    pairs = zip(table.sample_of(first), table.sample_of(second), strict=True)
    return all(a in b or b in a for a, b in pairs)


def _holds_circumstances(table: FileTable, column: int) -> bool:
    """Whether the cells tell when, how or for how long something was watched, rather than what."""
    return any(test(table, column) for test in (holds_moments, holds_plumbing, holds_fractions))


def _names_attribute(subject: Subject, name: str) -> bool:
    shared = subject is VIDEOS and vocabulary.GROUP.within(name)
    return shared or vocabulary.ATTRIBUTE.within(name) or vocabulary.SELDOM_A_COUNT.within(name)


def _rank(table: FileTable, subject: Subject, column: int, is_text: bool) -> float | None:
    name, cells = table.names[column], table.filled(column)
    titled, thing = vocabulary.TITLE.within(name), subject.things.within(name)
    identifier = vocabulary.IDENTIFIER.within(name)
    if vocabulary.GROUP.within(name) and not thing:
        # Merging videos by channel or genre would give a wrong catalogue; no titles is better.
        return (2 if is_varied(cells) else 1) if subject is RETAILERS and is_text else None
    if vocabulary.TITLE.make_up(name):
        return _TITLED
    if is_text and (holds_moments(table, column) or holds_plumbing(table, column)):
        return None
    if vocabulary.ATTRIBUTE.within(name) and subject is VIDEOS and not titled:
        if holds_paths(table, column) and not vocabulary.ELSEWHERE.within(name):
            return 1.5
        return 1 if is_text and len(set(cells)) == len(cells) else None
    if is_text and ((titled and thing) or subject.things.make_up(name)):
        return 4 if vocabulary.GROUP.within(name) else 5
    if is_text and titled and not identifier:
        return 5 if subject is VIDEOS and "title" in words(name) else 4
    if not is_text and holds_fractions(table, column):
        return None
    if (identifier and thing) or vocabulary.IDENTIFIER.make_up(name):
        return _NAMED if subject is VIDEOS else 0.5
    if subject.things.make_up(name):
        return _NAMED
    if is_text and not vocabulary.SELDOM_A_COUNT.within(name):
        # A column that repeats a few values holds the names only if it is all there is.
        return 2 if thing or is_varied(cells) else 1
    return None
