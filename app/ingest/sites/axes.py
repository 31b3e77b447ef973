"""One coordinate's columns: its degrees, and any minutes, seconds and hemisphere beside them."""

import math
from dataclasses import dataclass, replace

from app.codes import Warn
from app.ingest import vocabulary
from app.ingest.notes import Note, quoted
from app.ingest.sites.column_names import FACING, names_other_quantity
from app.ingest.tables.angles import read_repeated_angle
from app.ingest.tables.table import FileTable
from app.ingest.vocabulary import Words, words

_SPELLED = frozenset({"NORTH", "SOUTH", "EAST", "WEST", "NORD", "SUD", "EST"})
_UNITS = (vocabulary.MINUTES, vocabulary.SECONDS)
# Where degrees may stand, counted from their hemisphere's column, and the number of their parts.
_RUNS = ((-3, 3), (-2, 2), (1, 3), (1, 2))
_HEMISPHERE = Words("hem hemi hemisphere hemisferio ns ew eo")
# As likely to say where an antenna faces.
_PERHAPS_HEMISPHERE = Words("dir direction ref")


@dataclass(frozen=True, slots=True)
class Axis:
    """One coordinate: a column, and the columns of any further parts of its angle."""

    column: int
    subdivisions: tuple[int, ...] = ()
    hemisphere: int | None = None

    @property
    def parts(self) -> list[int]:
        return [self.column, *self.subdivisions]

    @property
    def columns(self) -> list[int]:
        return self.parts if self.hemisphere is None else [*self.parts, self.hemisphere]


@dataclass(frozen=True, slots=True)
class Kind:
    """Latitude or longitude."""

    option: str
    angular: Words
    planar: Words
    letters: frozenset[str]
    initial: str
    most_degrees: int

    def names(self, name: str) -> bool:
        rest = [word for word in words(name) if not vocabulary.SYSTEM.make_up(word)]
        return rest == [self.initial] or self.angular.within(name) or self.planar.within(name)


LAT = Kind("lat", vocabulary.LATITUDE, vocabulary.NORTHING, frozenset("NS"), "n", 90)
LON = Kind("lon", vocabulary.LONGITUDE, vocabulary.EASTING, frozenset("EWO"), "e", 180)


def sampled_degrees(table: FileTable, column: int) -> list[float]:
    """The sampled cells as numbers; NaN where they are none."""
    angles = map(read_repeated_angle, table.sample_of(column))
    return [angle.degrees if angle else math.nan for angle in angles]


def sampled_sizes(table: FileTable, column: int) -> list[float]:
    return [abs(value) for value in sampled_degrees(table, column) if not math.isnan(value)]


def in_degrees(table: FileTable, column: int) -> bool:
    """Whether a column looks like whole angles, rather than their parts or metres."""
    sizes = [size for size in sampled_sizes(table, column) if size]
    return sum(size <= 360 and size % 1 != 0 for size in sizes) > len(sizes) / 4


def named_part(table: FileTable, column: int, kind: Kind) -> int | None:
    """0 for a column named as this coordinate's minutes of arc, 1 for its seconds."""
    name = table.names[column]
    if kind.angular.within(name) and not vocabulary.DEGREES.within(name):
        for place, unit in enumerate(_UNITS):
            if unit.within(name) and _fits(table, column, 60):
                return place
    return None


def axes_of(table: FileTable, lat: int, lon: int) -> tuple[Axis, Axis, list[Note]]:
    """The axes that begin at two columns. Weak evidence counts only if both axes show it."""
    axes = [_with_named_parts(table, lat, LAT), _with_named_parts(table, lon, LON)]
    guesses = [_with_following_parts(table, axis, (lat, lon)) for axis in axes]
    notes = []
    if guesses != axes and len(guesses[0].parts) == len(guesses[1].parts):
        axes = guesses
        first, second = (" and ".join(map(quoted, table.labels_of(a.subdivisions))) for a in axes)
        units = " and ".join(("minutes", "seconds")[: len(axes[0].subdivisions)])
        message = f"Read {first} as the latitude's {units}, and {second} as the longitude's."
        notes.append(Note(Warn.columns_assumed, message))
    sides = [_hemisphere(table, axis, kind) for axis, kind in zip(axes, (LAT, LON), strict=True)]
    after = {None if c is None else c > axis.column for c, axis in zip(sides, axes, strict=True)}
    names = [table.names[column] for column in sides if column is not None]
    facing = any(FACING.within(name) and not _PERHAPS_HEMISPHERE.within(name) for name in names)
    alike = len(after) == 1 and not facing
    for i, column in enumerate(sides):
        if column is None:
            continue
        name, coordinate = table.names[column], table.labels[axes[i].column]
        if alike or _surely_hemisphere(name, (LAT, LON)[i]):
            axes[i] = replace(axes[i], hemisphere=column)
        elif not name and len({cell.upper() for cell in table.filled(column)}) == 1:
            axes[i] = replace(axes[i], hemisphere=column)
            message = f"Read column {column + 1} as the hemisphere of {quoted(coordinate)}."
            notes.append(Note(Warn.hemisphere_assumed, message))
        elif not name or _PERHAPS_HEMISPHERE.within(name):
            message = (
                f"Did not take {table.cited(column)} as the hemisphere of "
                f"{quoted(coordinate)}, since it may say where an antenna faces. If it is the "
                'hemisphere, call the column "Hemisphere".'
            )
            notes.append(Note(Warn.hemisphere_ignored, message))
    return axes[0], axes[1], notes


def lettered_runs(table: FileTable) -> tuple[int, int] | None:
    """Where latitude and longitude begin, if both are split alike beside hemisphere letters."""
    letters = [
        [column for column in table.filled_columns if _holds_letters(table, column, kind)]
        for kind in (LAT, LON)
    ]
    for offset, length in _RUNS:
        lats, lons = (
            [
                start
                for start in (column + offset for column in columns)
                if start >= 0
                and _fits(table, start, kind.most_degrees)
                and len(_with_following_parts(table, Axis(start), ()).parts) == length
            ]
            for kind, columns in zip((LAT, LON), letters, strict=True)
        )
        if len(lats) == len(lons) == 1:
            return lats[0], lons[0]
    return None


def _fits(table: FileTable, column: int, most: int) -> bool:
    sizes = sampled_sizes(table, column) if column < table.width else []
    # One misfit may be a row of totals.
    misfits = sum(size > most for size in sizes)
    return misfits < len(sizes) / 3 and misfits <= max(len(sizes) / 20, 1)


def _whole(table: FileTable, column: int) -> bool:
    return all(size % 1 == 0 for size in sampled_sizes(table, column))


def _with_named_parts(table: FileTable, column: int, kind: Kind) -> Axis:
    subdivisions: list[int] = []
    if not in_degrees(table, column):
        for place, unit in enumerate(_UNITS):
            parts = [c for c in range(table.width) if named_part(table, c, kind) == place]
            beside = column + place + 1
            if beside in parts or _continues_angle(table, beside, unit):
                parts = [beside]
            if len(parts) != 1 or parts == [column]:
                break
            subdivisions += parts
    return Axis(column, tuple(subdivisions))


def _continues_angle(table: FileTable, column: int, unit: Words) -> bool:
    """Whether a column is named only for its unit, or sits under a merged header cell."""
    if column >= table.width or (table.names[column] and not unit.make_up(table.names[column])):
        return False
    return any(table.names) and _fits(table, column, 60)


def _with_following_parts(table: FileTable, axis: Axis, taken: tuple[int, ...]) -> Axis:
    """Whole degrees are no position, so numbers up to 60 that follow them are their parts."""
    while len(axis.parts) < 3 and _fits(table, axis.column, 360) and _whole(table, axis.parts[-1]):
        following = axis.parts[-1] + 1
        if following in taken or not _fits(table, following, 60):
            break
        if names_other_quantity(table.names[following]):
            break
        axis = Axis(axis.column, (*axis.subdivisions, following))
    return axis


def _holds_letters(table: FileTable, column: int, kind: Kind) -> bool:
    cells = {cell.upper() for cell in table.filled(column)}
    return cells <= kind.letters | _SPELLED and {cell[0] for cell in cells} <= kind.letters


def _hemisphere(table: FileTable, axis: Axis, kind: Kind) -> int | None:
    """The column of letters that is likeliest to belong to an axis."""
    last = max(axis.parts)

    def may_belong(column: int) -> bool:
        name = table.names[column]
        if kind.angular.within(name) or "".join(words(name)) in ("ns", "ew", "eo"):
            return True
        return column in (axis.column - 1, last + 1)

    letters = [c for c in table.filled_columns if may_belong(c) and _holds_letters(table, c, kind)]
    return min(
        letters,
        key=lambda c: (not _surely_hemisphere(table.names[c], kind), abs(c - last - 0.5)),
        default=None,
    )


def _surely_hemisphere(name: str, kind: Kind) -> bool:
    return kind.angular.within(name) or any(map(_HEMISPHERE.within, (name, "".join(words(name)))))
