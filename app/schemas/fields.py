"""GET /fields: what a form needs to know of every field."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from app.schemas.common import about
from app.schemas.described import ByChoice
from app.schemas.scenario.fields import Known, scenario_fields, sections
from app.schemas.scenario.scenario import Scenario
from app.schemas.vocabulary import ROUTES, file_options, question_fields

Facts = dict[str, dict[str, Any]]


class Fields(TypedDict):
    """Each field's label, unit, default, limits and conditions; docs/fields.md has the members."""

    sections: Annotated[dict[str, str], about("The label of each section of a scenario.")]
    scenario: Annotated[Facts, about("A scenario's fields, by path.")]
    questions: Annotated[Facts, about("What the questions take beside a scenario, by name.")]
    files: Annotated[Facts, about("The options of uploads, by name.")]
    routes: Annotated[dict[str, str], about("A label for each route that a message may name.")]


def all_fields() -> Fields:
    scenario, questions, files = (
        {path: _facts(path, known) for path, known in group.items()}
        for group in (scenario_fields(), question_fields(), file_options())
    )
    labels = {name: str(Scenario.model_fields[name].title) for name in sections()}
    return Fields(
        sections=labels, scenario=scenario, questions=questions, files=files, routes=ROUTES
    )


def _facts(path: str, known: Known) -> dict[str, Any]:
    its, section = known.description, path[: path.rfind(".") + 1]
    by_choice = its.default if isinstance(its.default, ByChoice) else None
    facts = {
        "label": its.label,
        "meaning": its.meaning,
        "hint": its.hint or None,
        "symbol": its.symbol or None,
        "type": {int: "integer", float: "number"}.get(known.kind, "text"),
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
