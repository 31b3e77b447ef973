"""How a field is described, once, and the checks and defaults that follow from the description."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple, Self, get_origin

from pydantic import BaseModel, Field, model_validator

from app.schemas.common import RequestModel, fault
from app.schemas.units import NUMBER, Unit

_CONSTRAINTS = "ge", "gt", "le", "min_length", "max_length", "exclude_if"


class When(NamedTuple):
    """Another field of the section has one of these values; without any, it has some value."""

    field: str
    values: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " or ".join(f"`{self.field}={value}`" for value in self.values) or f"`{self.field}`"


class ByChoice(NamedTuple):
    """A default for each of some values of another field of the section."""

    field: str
    defaults: Mapping[str, float | str]


@dataclass(frozen=True)
class Description:
    """Fields that are named here are of the same section, and for `when` declared earlier."""

    label: str
    meaning: str
    unit: Unit = NUMBER
    default: Any = None
    """The value if none is given, or a `ByChoice`; `...` for a field that must be given."""
    when: When | None = None
    """What the field needs. Without that it is refused, since it would have no effect."""
    unless: tuple[str, ...] = ()
    """Fields that leave it without a use. Setting one of them drops this one."""
    replaces: tuple[str, ...] = ()
    """Other ways of saying the same. Setting either drops the other."""
    choices: Mapping[str, str] | None = None
    """Each value's label."""
    symbol: str = ""
    hint: str = ""
    """A few words for a form, where `meaning` is for the reference."""
    echoed: bool | When = False
    """Whether the default is filled in, and so is among a reply's `inputs`."""
    published: bool = False
    """Whether it is the OpenAPI default too, which some clients send with every request."""

    @property
    def default_text(self) -> str:
        if isinstance(self.default, ByChoice):
            by, each = self.default
            return ", ".join(f"{_shown(value)} with `{by}={one}`" for one, value in each.items())
        return "" if self.default in (None, ..., {}, []) else _shown(self.default)

    @property
    def conditions(self) -> str:
        def either(names: tuple[str, ...]) -> str:
            return " or ".join(f"`{name}`" for name in names)

        needs = f" Only with {self.when}." * bool(self.when)
        needs += f" Not with {either(self.unless)}." * bool(self.unless)
        return (needs + f" In place of {either(self.replaces)}." * bool(self.replaces)).strip()


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, int | float) else f"`{value}`"


def described(label: str, meaning: str, *facts: Any, **more: Any) -> Any:
    """A field, from the members of a `Description` and any of pydantic's constraints."""
    constraints = {name: more.pop(name) for name in _CONSTRAINTS if name in more}
    return _field(Description(label, meaning, *facts, **more), constraints)


def like(model: type[BaseModel], name: str, **changes: Any) -> Any:
    """Another model's field, for a request that takes it under a name of its own."""
    return _field(replace(descriptions(model)[name], **changes), {})


def _field(its: Description, constraints: dict[str, Any]) -> Any:
    unit = its.unit.text and f"Unit: {its.unit.text.replace('¤', 'money')}."
    usual = its.default_text and f"Default: {its.default_text}."
    text = " ".join(filter(None, [its.symbol and f"{its.symbol}:", its.meaning, unit, usual]))
    default = its.default if its.published or its.default is ... else None
    info = Field(
        next(iter(default.defaults.values())) if isinstance(default, ByChoice) else default,
        title=its.label,
        description=f"{text} {its.conditions}".strip(),
        **constraints,
    )
    info.metadata.append(its)
    return info


@cache
def descriptions(model: type[BaseModel]) -> dict[str, Description]:
    fields = model.model_fields.items()
    return {name: m for name, its in fields for m in its.metadata if isinstance(m, Description)}


@cache
def rivals(model: type[BaseModel], name: str) -> tuple[str, ...]:
    """The fields that say the same as this one in another way."""
    known = descriptions(model)
    return (*known[name].replaces, *(other for other in known if name in known[other].replaces))


@cache
def _unsettled(model: type[BaseModel]) -> dict[str, Description]:
    """All but the choices that are never null and depend on nothing, which pydantic settles."""
    return {
        name: its
        for name, its in descriptions(model).items()
        if its.when or get_origin(model.model_fields[name].annotation) is not Literal
    }


class Section(RequestModel):
    """Described fields. One that does not apply, or whose place another takes, ends up None."""

    def value(self, name: str) -> Any:
        """The field as it was given, or else its default, echoed or not."""
        return self._default(name) if self.__dict__[name] is None else self.__dict__[name]

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if not (known := _unsettled(type(self))):
            return self
        given = self.model_fields_set
        for name in [name for name in given if self.__dict__[name] is None]:
            given.remove(name)  # null is the same as leaving it out.
        self._check_given(given)
        for name, its in known.items():
            if name not in given:
                echoed = self._holds(its.echoed) if isinstance(its.echoed, When) else its.echoed
                if echoed or its.published:
                    self._fill(name, self._default(name))
            elif other := self._opponent(name):
                first, second = (one for one in known if one in (name, other))
                raise fault(f"give `{first}` or `{second}`, not both", at=second)
            elif its.when and not self._holds(its.when):
                raise fault(f"`{name}` would have no effect: it needs {its.when}", at=name)
        return self

    def _check_given(self, names: set[str]) -> None:
        """A section's own checks, where it has better words for a fault than the usual ones."""

    def _default(self, name: str) -> Any:
        its = descriptions(type(self))[name]
        if self._opponent(name) or (its.when and not self._holds(its.when)):
            return None
        if isinstance(its.default, ByChoice):
            return its.default.defaults.get(self.value(its.default.field))
        return its.default

    def _holds(self, when: When) -> bool:
        value = self.value(when.field)
        return value in when.values if when.values else value is not None

    def _opponent(self, name: str) -> str | None:
        others = rivals(type(self), name) + descriptions(type(self))[name].unless
        return next((other for other in others if other in self.model_fields_set), None)
