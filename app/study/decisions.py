"""A study's decisions: as Python gives them, and as they follow a new list of retailers."""

from collections.abc import Mapping
from typing import Any

from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.validation import validate
from app.study.assembly import Json
from app.study.files import File
from app.study.python_values import explained, plain
from app.wording import quoted

LIST_NOTE = "Retailer list: "
"""What starts a note that repeats a warning about the retailers' file. Offer sheets omit it."""

_PER_RETAILER = "demand_uncertainty", "prices", "max_fractions", "fractions"


def in_order(fields: Json, names: list[str]) -> Json:
    """As JSON would hold them. What has a value for each retailer may be labelled by name."""
    found: Json = {}
    for field, value in fields.items():
        if field in _PER_RETAILER and hasattr(value, "items"):
            value = _by_label(dict(value.items()), len(value), names, field)
        found[field] = plain(value)
    if isinstance(prices := found.get("prices"), list):
        # pandas and NumPy turn the null of a retailer without an offer into NaN.
        found["prices"] = [None if price != price else price for price in prices]
    return found


def _by_label(values: dict[Any, Any], count: int, names: list[str], field: str) -> list[Any]:
    """From a mapping, or from a pandas series, whose order may no longer be the scenario's."""
    if list(values) == list(range(count)):
        return list(values.values())
    if missing := [name for name in names if name not in values]:
        cause = f"{quoted(missing[0])} has none"
    elif count > len(names):
        cause = "some labels are repeated, or name no retailer"
    else:
        return [values[name] for name in names]
    message = f"Label one value with each retailer's name, or give a list in their order: {cause}."
    raise InvalidInputError(message, pointer=f"/{field}")


def kept_sites(keep: Any) -> Json | None:
    """From a mapping, or from a table such as that of an earlier assignment."""
    if keep is None or isinstance(keep, Mapping):
        return None if keep is None else dict(keep)
    if hasattr(keep, "columns") and getattr(keep, "shape", [1])[0] == 0:
        return {}
    from app.study.site_tables import read_kept_sites

    file = keep if isinstance(keep, File) else File(keep)
    with explained(file.name("keep")):
        return read_kept_sites(file.content()[0])


def follow_retailers(decisions: Json, before: object, after: object) -> tuple[Json, list[Notice]]:
    """The decisions for another `retailers`, and a warning if retailers lose terms of their own."""
    old, new = ({its["name"]: its for its in _listed(rows)} for rows in (before, after))
    notes = [note for note in decisions.get("notes", ()) if not note.startswith(LIST_NOTE)]
    followed = decisions | {"notes": notes}
    if isinstance(each := decisions.get("demand_uncertainty"), list):
        if not (new and new.keys() <= old.keys() and len(each) == len(old)):
            message = "The study has one for each of its earlier retailers. Give it anew for these."
            raise InvalidInputError(message, pointer="/demand_uncertainty")
        by_name = dict(zip(old, each, strict=True))
        followed["demand_uncertainty"] = [by_name[name] for name in new]
    lost = [
        name
        for name in old.keys() & new.keys()
        if any(value is not None and term not in new[name] for term, value in old[name].items())
    ]
    message = (
        f"The new list of retailers leaves out the catalogue, placement or surcharge that "
        f"{', '.join(map(quoted, sorted(lost)[:5]))} had. The scenario's own apply instead."
    )
    return followed, [Notice(Warn.own_terms_dropped, message)] if lost else []


def _listed(retailers: object) -> list[Json]:
    rows = retailers if isinstance(retailers, list) else []
    return [row for row in rows if isinstance(row, dict) and isinstance(row.get("name"), str)]


def checked(decisions: Json) -> Json:
    if decisions.get("agreed") == {}:
        decisions = decisions | {"agreed": None}
    if given := {name: value for name, value in decisions.items() if value not in (None, [])}:
        from app.schemas.questions.report import MAX_NOTE_LENGTH, MAX_NOTES
        from app.schemas.studies import Decisions

        if "notes" in given:
            given["notes"] = [note[:MAX_NOTE_LENGTH] for note in given["notes"][:MAX_NOTES]]
        validate(Decisions, given)
    return given
