"""A scenario with one numeric field, named by its path, set to another value."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from pydantic import BaseModel, create_model
from pydantic_core import PydanticCustomError

from app.errors import InvalidInputError
from app.schemas.common import RequestModel
from app.schemas.scenario.caching import LIST_FIELDS, Catalogue
from app.schemas.scenario.fields import OWN, scenario_fields, sections
from app.schemas.scenario.merging import check_money_unit, replaced_by
from app.schemas.scenario.retailers import ListedRetailer
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import likely_path, validate
from app.services.replies.inputs import given

Section = TypeVar("Section", bound=BaseModel)

_OneRetailer = create_model("Retailer", __base__=RequestModel, retailer=(ListedRetailer, ...))

_NUMBERS = [path for path, its in scenario_fields().items() if its.is_number]
NUMERIC_PATHS = [path for path in _NUMBERS if not path.startswith(OWN)]
_OWN_PATHS = [path.removeprefix(OWN) for path in _NUMBERS if path.startswith(OWN)]
_OWN_PATHS += [path for path in NUMERIC_PATHS if path.startswith("catalogue.")]


def varier(scenario: Scenario, path: str) -> Callable[[float], Scenario]:
    """A function from a value to the checked scenario. Untouched sections stay the same objects."""
    name, _, field = path.partition(".")
    section: Callable[[float], object]
    if name == "retailers" and isinstance(scenario.retailers, list):
        section = _retailers_varier(scenario, scenario.retailers, field)
    elif path not in NUMERIC_PATHS:
        meant = likely_path(path.rpartition(".")[2], NUMERIC_PATHS, name)
        hint = f"Did you mean `{meant}`?" if meant else f"Choose from {', '.join(NUMERIC_PATHS)}."
        raise _bad_parameter(f"`{path}` is not a numeric field of the scenario. {hint}")
    elif path == "network.site_density" and scenario.network.layout_id is not None:
        raise _bad_parameter("A layout has its own density; sweep it without `layout_id`.")
    elif name == "catalogue":
        section = _catalogue_varier(scenario.catalogue, path)
    else:
        fields = given(getattr(scenario, name))
        if name == "economics":
            check_money_unit(fields, fields | {field: 1.0}, "/parameter")
        section = _section_varier(sections()[name], fields, path)

    def vary(value: float) -> Scenario:
        varied = scenario.changed(**{name: section(value)})
        try:
            varied.check_sections()
        except PydanticCustomError as error:
            raise InvalidInputError(error.message()) from None
        return varied

    return vary


def _section_varier(
    model: type[Section], fields: dict[str, Any], path: str
) -> Callable[[float], Section]:
    section, name, *inner = path.split(".")
    gone = replaced_by(f"{section}.{name}")
    others = {other: value for other, value in fields.items() if other not in gone}
    if not inner:
        return lambda value: validate(model, others | {name: value})
    if name not in fields:
        raise _bad_parameter(f"`{path}` belongs to `{section}.{name}`, and the scenario has none.")
    return lambda value: validate(model, others | {name: given(fields[name]) | {inner[0]: value}})


def _catalogue_varier(catalogue: Catalogue, path: str) -> Callable[[float], Catalogue]:
    if path.endswith((".videos", ".zipf_exponent")) and catalogue.videos is None:
        raise _bad_parameter(f"`{path}` belongs to a Zipf catalogue, and this one has view counts.")
    fields = given(catalogue)
    lists = [name for name in LIST_FIELDS if name in fields and name not in replaced_by(path)]
    if path.endswith(".videos") and lists:
        raise _bad_parameter(f"The number of videos is fixed by the catalogue's `{lists[0]}`.")
    # Long lists are kept out of the check, so that they are not read again for each value.
    kept = {name: fields[name] for name in (*lists, "videos") if lists and name in fields}
    brief = {name: 1 if name == "videos" else [1.0] for name in kept}
    checked = _section_varier(Catalogue, fields | brief, path)
    return lambda value: checked(value).model_copy(update=kept)


def _retailers_varier(
    scenario: Scenario, retailers: list[ListedRetailer], path: str
) -> Callable[[float], list[ListedRetailer]]:
    number, _, field = path.partition(".")
    if field not in _OWN_PATHS or not number.isdecimal() or int(number) >= len(retailers):
        raise _bad_parameter(
            f"With a list of retailers, sweep `retailers.0.share` to "
            f"`retailers.{len(retailers) - 1}.share`, or in place of `share` one of "
            f"{', '.join(_OWN_PATHS[1:])}."
        )
    index = int(number)
    alone = not any(other["share"] for at, other in enumerate(retailers) if at != index)
    own = retailers[index].get("catalogue") or scenario.catalogue
    catalogue = _catalogue_varier(own, field) if "." in field else None

    def vary(value: float) -> list[ListedRetailer]:
        if field == "share" and (value < 0 or (alone and not value)):
            raise InvalidInputError("a share cannot be negative, nor can every share be 0")
        change: dict[str, object] = {"catalogue": catalogue(value)} if catalogue else {field: value}
        if not catalogue:
            validate(_OneRetailer, {"retailer": {"name": "swept", "share": 1} | change})
        changed = retailers.copy()
        changed[index] = cast(ListedRetailer, {**retailers[index], **change})
        return changed

    return vary


def _bad_parameter(message: str) -> InvalidInputError:
    return InvalidInputError(message, pointer="/parameter")
