"""docs/fields.md, from the fields' own descriptions."""

# ruff: noqa: E501

from app.schemas.scenario.fields import OWN, fields_of, paths_of, scenario_fields, sections
from app.schemas.scenario.scenario import Scenario
from app.schemas.studies import Decisions

INTRODUCTION = """\
# Fields

<!-- Written by `python -m tests.reference` from app/schemas. -->

These are the fields of a [scenario](pricing.md#the-scenario), and of a [study's](library.md) decisions. The *label* is what the page and the
workbook call a field. Every field is optional. A field that would have no effect is refused, and so
are two fields of which one takes the other's place. A *share* runs from 0 to 1. Money is in any one currency.
"""
MEMBERS = """\
## As JSON

`GET /fields` gives the same facts for a form of your own, and needs no key. Beside each field of a `scenario` it has those of the
`questions`, the options of `files`, which of them each route of `uploads` takes, and labels for the `sections` and for the `routes` that
messages name. A member that does not apply is left out.

| Member | Meaning |
|---|---|
| `label`, `symbol`, `meaning`, `hint` | The field's name for people, the paper's symbol, a description, and a shorter one for a form |
| `type`, `is_list`, `least`, `most`, `choices` | What it takes. A `section` has fields of its own, and `choices` has a label for each value |
| `unit` | Its `text`, in which ¤ is the currency; the `factors` of other units that may be typed; `levels`, the size of 0 dB in units such as dBm; `is_whole`; and `is_share` |
| `default`, `default_by` | Its value if none is given; or another `field`, and the `defaults` for that field's values |
| `when` | It applies only if that `field` has one of the `values` or, where none are listed, any value |
| `unless`, `replaces` | Fields that leave it without a use, and other ways of saying the same |
"""


def number(value):
    text = f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def row(name, known):
    its = known.description
    unit = "share" if its.unit.is_share else its.unit.text.replace("¤", "money")
    if known.least is not None:
        least = number(known.least)
        span = f"{least} or more" if known.most is None else f"{least} to {number(known.most)}"
        unit = f"{span} ({unit})" if unit else span
    takes = ", ".join(f"`{choice}`" for choice in its.choices or ()) or unit
    label = f"{its.label}, {its.symbol}" if its.symbol else its.label
    cells = f"`{name}`", label, takes, its.default_text, f"{its.meaning} {its.conditions}".strip()
    return f"| {' | '.join(cells)} |"


def table(title, about, fields):
    head = ["| Field | Label | Takes | Default | Meaning |", "|---|---|---|---|---|"]
    rows = [row(name, known) for name, known in fields.items()]
    return "\n".join([f"## {title}", "", about, "", *head, *rows, ""])


def page():
    tables = [table("Terms", "These stand at the top of a scenario.", fields_of(Scenario))]
    for name, model in sections().items():
        title = Scenario.model_fields[name].title
        fields = {at.removeprefix(f"{name}."): its for at, its in paths_of(model, name).items()}
        tables.append(table(title, f"In `{name}`. {model.__doc__}", fields))
    own = {at.removeprefix(OWN): its for at, its in scenario_fields().items() if at.startswith(OWN)}
    about = (
        "`retailers` may be a list of these instead. Each needs a name and a share, and may have "
        "a `catalogue`. What it does not have of its own, it takes from the scenario."
    )
    tables.append(table("A listed retailer", about, own))
    about = "In a study's `decisions`, and beside the `scenario` in the requests that take them."
    tables.append(table("Decisions", about, fields_of(Decisions)))
    return "\n".join([INTRODUCTION, *tables, MEMBERS])
