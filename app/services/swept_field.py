"""A scenario with one numeric field, named by its path, set to another value."""

from collections.abc import Callable

from app.errors import InvalidInputError
from app.schemas.network import REPLACES
from app.schemas.scenario import Scenario
from app.schemas.validation import field_paths, likely_path, validate
from app.services.reply_inputs import given

_NOT_NUMBERS = ("layout_id", "views", "id", "placement", "name", "share")
NUMERIC_PATHS = [
    path
    for path in field_paths(Scenario)
    if "." in path and path.rpartition(".")[2] not in _NOT_NUMBERS
]


def varier(scenario: Scenario, path: str) -> Callable[[float], Scenario]:
    """A function from a value to the checked scenario. Untouched sections stay the same objects."""
    name, _, field = path.partition(".")
    if name == "retailers" and isinstance(scenario.retailers, list):
        return _share_varier(scenario, field)
    if path not in NUMERIC_PATHS:
        meant = likely_path(path.rpartition(".")[2], NUMERIC_PATHS, name)
        hint = f"Did you mean `{meant}`?" if meant else f"Choose from {', '.join(NUMERIC_PATHS)}."
        raise _bad_parameter(f"`{path}` is not a numeric field of the scenario. {hint}")
    if path == "network.site_density" and scenario.network.layout_id is not None:
        raise _bad_parameter("A layout has its own density; sweep it without `layout_id`.")
    if name == "catalogue" and scenario.catalogue.videos is None:
        raise _bad_parameter(f"`{path}` belongs to a Zipf catalogue, and this one has view counts.")
    others = given(getattr(scenario, name))
    others.pop(REPLACES.get(path, field), None)
    # Long lists are kept out of the check, so that they are not read again for each value.
    brief = vars(scenario) | {"catalogue": {}, "retailers": {"count": scenario.retailer_count}}

    def vary(value: float) -> Scenario:
        checked = validate(Scenario, brief | {name: others | {field: value}})
        return scenario.model_copy(update={name: getattr(checked, name)})

    return vary


def _share_varier(scenario: Scenario, field: str) -> Callable[[float], Scenario]:
    retailers = scenario.retailers
    assert isinstance(retailers, list)
    number, _, member = field.partition(".")
    if member != "share" or not number.isdecimal() or int(number) >= len(retailers):
        raise _bad_parameter(
            f"With a list of retailers, sweep `retailers.0.share` to "
            f"`retailers.{len(retailers) - 1}.share`."
        )
    index = int(number)
    alone = not any(other["share"] for at, other in enumerate(retailers) if at != index)

    def vary(value: float) -> Scenario:
        if value < 0 or (alone and not value):
            raise InvalidInputError("a share cannot be negative, nor can every share be 0")
        changed = retailers.copy()
        changed[index] = {"name": retailers[index]["name"], "share": value}
        return scenario.model_copy(update={"retailers": changed})

    return vary


def _bad_parameter(message: str) -> InvalidInputError:
    return InvalidInputError(message, pointer="/parameter")
