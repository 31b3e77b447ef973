"""What a study is made of, however Python gave it: read, put together and checked."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from app import limits
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import validate
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.named import named_uploads
from app.study.assembly import PRESET_IDS, Json, assemble
from app.study.files import File, ReadFile, read_bytes, read_file
from app.study.memory import MemoryContext
from app.study.python_values import explained, plain
from app.study.scenario_file import decoded

if TYPE_CHECKING:
    from app.schemas.uploads.kinds import FileKind

_KINDS: dict[str, "FileKind"] = {"layout": "sites", "demand map": "demand_map"}


class Inputs(NamedTuple):
    fields: Json
    """The scenario as it was given, without its defaults."""
    scenario: Scenario
    decisions: Json
    files: list[ReadFile]
    doubts: list[Notice]
    """About the scenario's own file."""
    ctx: MemoryContext


def gather(
    source: Any,
    preset: str | None,
    files: Mapping["FileKind", Any],
    own_catalogues: Mapping[str, Any],
    changes: Iterable[tuple[str, Any]],
    decisions: Json,
) -> Inputs:
    """`source` is a path, a mapping, a preset's id, the inputs of another study, or None."""
    ctx, settled, doubts, lists = MemoryContext(), {}, [], []
    if isinstance(source, Inputs):
        ctx.include(source.ctx)
        lists = [file for file in source.files if file.kind == "retailers"]
        source, settled, doubts = source.fields, source.decisions, source.doubts
    elif isinstance(source, str) and source in PRESET_IDS and preset is None:
        source, preset = None, source
    elif isinstance(source, str | os.PathLike):
        with explained(os.fspath(source)):
            source, doubts = decoded(read_bytes(source, limits.MAX_UPLOAD_BYTES))
    elif isinstance(source, Scenario):
        source = source.model_dump(exclude_unset=True)
    read = {kind: _read(ctx, kind, its, kind) for kind, its in files.items() if its is not None}
    own = {name: _read(ctx, "catalogue", its, name) for name, its in own_catalogues.items()}
    if "retailers" in read:
        lists, settled = [read["retailers"]], settled | {"notes": None}

    with explained():
        if not isinstance(source := plain(source), dict | None):
            raise InvalidInputError("Give a path, a dictionary, a preset's name or a study.")
        if source and "study" in source:
            from app.study.document import open_document

            source, saved = open_document(ctx, source)
            settled = saved | settled
        pairs = ((path, plain(value)) for path, value in changes)
        fields = assemble(preset, source, read.values(), pairs, own)
        scenario = validate(Scenario, fields)
        used = _used(ctx, fields, [*read.values(), *own.values()])
        if "retailers" in read and (warnings := lists[0].warnings):
            decisions = {"notes": [f"Retailer list: {its.message}" for its in warnings]} | decisions
        return Inputs(fields, scenario, _checked(settled | decisions), used + lists, doubts, ctx)


def kept_sites(keep: Any) -> Json | None:
    """From a mapping, or from a table such as that of an earlier assignment."""
    if keep is None or isinstance(keep, Mapping):
        return None if keep is None else dict(keep)
    from app.study.kept_sites import read_kept_sites

    with explained((file := File(keep)).name("keep")):
        return read_kept_sites(file.content()[0])


def _read(ctx: MemoryContext, kind: "FileKind", given: Any, role: str) -> ReadFile:
    file = given if isinstance(given, File | ReadFile) else File(given)
    with explained(name := file.name if isinstance(file, ReadFile) else file.name(role)):
        read = file if isinstance(file, ReadFile) else read_file(kind, file, name)
        if read.kind != kind:
            raise InvalidInputError(f"It was read as {read.kind}, not as {kind}.")
    ctx.include(read.held)
    return read


def _used(ctx: MemoryContext, fields: Json, read: list[ReadFile]) -> list[ReadFile]:
    """The files behind the scenario's ids."""
    found, known = [], {getattr(file.summary, "id", None): file for file in read}
    for id, (kind, places) in named_uploads(fields).items():
        name = _KINDS.get(kind.noun, "catalogue")
        if id in ctx.held[kind.table]:
            summary = datasets.get(ctx, kind, id)
            found.append(known.get(id) or ReadFile(name, summary.name or id, summary, ctx))
        elif id != EXAMPLE_ID:
            is_own = name == "catalogue" and places[0][0] is not fields.get("catalogue")
            what = "A retailer's catalogue" if is_own else kind.field[1:].replace("/", ".")
            file = f' ("{sources[id]}")' if id in (sources := fields.get("sources") or {}) else ""
            raise InvalidInputError(
                f"{what} names an upload on a server{file}. Give its file with "
                f"`{'own_catalogues' if is_own else name}`.",
                pointer="",
            )
    return found


def _checked(decisions: Json) -> Json:
    if given := {name: value for name, value in plain(decisions).items() if value is not None}:
        from app.schemas.questions.report import MAX_NOTE_LENGTH, MAX_NOTES
        from app.schemas.studies import Decisions

        if "notes" in given:
            given["notes"] = [note[:MAX_NOTE_LENGTH] for note in given["notes"][:MAX_NOTES]]
        validate(Decisions, given)
    return given
