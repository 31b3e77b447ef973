"""GET /fields: what a form needs to know of every field."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from typing_extensions import TypedDict

from app.schemas.common import about
from app.schemas.described import ByChoice
from app.schemas.scenario.fields import Known, fields_of, scenario_fields, sections
from app.schemas.scenario.scenario import Scenario
from app.schemas.uploads.catalogues import CatalogueOptions
from app.schemas.uploads.demand_maps import DemandMapOptions
from app.schemas.uploads.files import FileOptions
from app.schemas.uploads.layouts import LayoutOptions
from app.schemas.uploads.retailers import RetailerOptions
from app.schemas.vocabulary import ROUTES, file_options, question_fields

Facts = dict[str, dict[str, Any]]

_TYPES: dict[type, str] = {int: "integer", float: "number"}
_UPLOADS: dict[str, type[FileOptions]] = {
    "layouts": LayoutOptions,
    "catalogues": CatalogueOptions,
    "demand-maps": DemandMapOptions,
    "retailers": RetailerOptions,
}


class Fields(TypedDict):
    """Each field's label, unit, default, limits and conditions; docs/fields.md has the members."""

    sections: Annotated[dict[str, str], about("The label of each section of a scenario.")]
    scenario: Annotated[Facts, about("A scenario's fields, by path.")]
    questions: Annotated[Facts, about("What the questions take beside a scenario, by name.")]
    files: Annotated[Facts, about("The options of uploads, by name.")]
    uploads: Annotated[
        dict[str, Facts], about("For each route that reads a file, its own options.")
    ]
    routes: Annotated[dict[str, str], about("A label for each route that a message may name.")]


@cache
def all_fields() -> Fields:
    scenario, questions, files = (
        {path: _facts(path, known) for path, known in group.items()}
        for group in (scenario_fields(), question_fields(), file_options())
    )
    labels = {name: str(Scenario.model_fields[name].title) for name in sections()}
    return Fields(
        sections=labels,
        scenario=scenario,
        questions=questions,
        files=files,
        uploads={path: _options(model) for path, model in _UPLOADS.items()},
        routes=ROUTES,
    )


def _options(model: type[FileOptions]) -> Facts:
    """In a form's order: the filter, the columns, and then what is seldom needed."""
    known, options = fields_of(model), {}
    for name in sorted(
        known, key=lambda name: name in FileOptions.model_fields and name != "where"
    ):
        values = {value: value for value in _literals(model.model_fields[name].annotation)}
        options[name] = ({"choices": values} if values else {}) | _facts(name, known[name])
    options.pop("name", None)
    return options


def _literals(annotation: Any) -> Iterator[str]:
    for part in get_args(annotation):
        yield from [part] if get_origin(annotation) is Literal else _literals(part)


def _facts(path: str, known: Known) -> dict[str, Any]:
    its, section = known.description, path[: path.rfind(".") + 1]
    by_choice = its.default if isinstance(its.default, ByChoice) else None
    facts = {
        "label": its.label,
        "meaning": its.meaning,
        "hint": its.hint or None,
        "symbol": its.symbol or None,
        "type": "section" if known.is_section else _TYPES.get(known.kind, "text"),
        "is_list": known.is_list,
        "least": known.least,
        "most": known.most,
        "unit": its.unit._asdict(),
        "choices": its.choices,
        "default": None if by_choice or its.default is ... else its.default,
        "default_by": by_choice and by_choice._replace(field=section + by_choice.field)._asdict(),
        "when": its.when and its.when._replace(field=section + its.when.field)._asdict(),
        "unless": [section + name for name in its.unless],
        "replaces": [section + name for name in its.replaces],
    }
    return {name: value for name, value in facts.items() if value is not None}
