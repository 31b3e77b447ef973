"""Changing a scenario's fields: what a new value replaces, and what it must not bring in."""

from collections.abc import Mapping

from app.errors import InvalidInputError
from app.schemas.described import ByChoice, When, descriptions, rivals
from app.schemas.scenario.economics import PER_GB, PER_VIDEO
from app.schemas.scenario.fields import sections

Fields = Mapping[str, object]

REFILL_TERMS = "refresh_days", "half_life_days"
CATALOGUE_TERMS = "cacheable_share", "turnover", *REFILL_TERMS
"""What a catalogue says beside its videos. Other videos take them over, since without them all
demand could be cached, filling would be free and the caches would know what will be watched."""


def catalogue_terms(holder: Fields) -> dict[str, object]:
    """Those that a scenario or a retailer, in decoded JSON, gives for its catalogue."""
    catalogue = found if isinstance(found := holder.get("catalogue"), dict) else {}
    return {name: catalogue[name] for name in CATALOGUE_TERMS if name in catalogue}


def with_terms(catalogue: Fields, terms: Fields) -> dict[str, object]:
    """The catalogue's own fields over these terms. A half-life goes when the refills do."""
    gone = REFILL_TERMS if catalogue.get("refresh_days", 0) is None else ()
    return {**{name: its for name, its in terms.items() if name not in gone}, **catalogue}


def replaced_by(path: str) -> tuple[str, ...]:
    """The fields of its section that a value at this dotted path leaves without a use."""
    section, name = ["", *path.split(".")][-2:]
    if (model := sections().get(section)) is None or name not in (known := descriptions(model)):
        return ()
    gone = *rivals(model, name), *(other for other in known if name in known[other].unless)
    # A detail of what is gone goes too. Money has no default, and must be stated anew.
    details = (other for other, its in known.items() if its.when in [*map(When, gone)])
    return *gone, *(other for other in details if known[other].default is not None)


def check_change(before: Fields, after: Fields) -> None:
    """Refuse a change to a scenario, in decoded JSON, that brings in a default in other units."""

    def given(fields: Fields, section: str) -> Fields:
        return found if isinstance(found := fields.get(section), dict) else {}

    check_money_unit(given(before, "economics"), given(after, "economics"))
    for section, model in sections().items():
        was, now, known = given(before, section), given(after, section), descriptions(model)
        for name, its in known.items():
            other = next((one for one in its.replaces if known[one].default is not None), None)
            if not other or isinstance(its.default, ByChoice) or was.get(name) is None:
                continue
            if all(now.get(one) is None for one in (name, *rivals(model, name))):
                raise InvalidInputError(
                    f"Without it the paper's `{other}` would apply, which is in another unit. "
                    f"Give `{name}`, or `{other}` in its place.",
                    pointer=f"/{section}/{name}",
                )


def check_money_unit(before: Fields, after: Fields, pointer: str | None = None) -> None:
    """Refuse a change to `economics` that takes only a part of it to the other unit.

    The rest would be left in the old unit, or fall back on the paper's figures per video.
    """
    was, now = ({name for name in its if its[name] is not None} for its in (before, after))
    units = ("video", PER_VIDEO), ("GB", PER_GB)
    (old_unit, old), (new_unit, new) = units[::-1] if was.intersection(PER_GB) else units
    pairs = list(zip(old, new, strict=True))
    changed = [(meant, name) for meant, name in pairs if name in now - was]
    # A surcharge may be taken away: its default is the backhaul cost, in either unit.
    needed = was - ({old[-1]} - now)
    missing = [f"`{name}`" for other, name in pairs if other in needed and name not in now]
    if not (changed and missing):
        return
    meant, name = changed[0]
    raise InvalidInputError(
        f"`{name}` is for money per {new_unit}, and this scenario's is per {old_unit}. Did you "
        f"mean `{meant}`? To price per {new_unit} instead, give {' and '.join(missing)} too.",
        pointer=pointer or f"/economics/{name}",
    )
