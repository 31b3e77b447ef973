"""Saving and opening a study's document, on a server's store or in memory."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import orjson

from app import limits
from app.codes import Fault, Warn
from app.errors import InvalidInputError, TooLargeError
from app.schemas.common import Notice
from app.schemas.scenario.scenario import Scenario
from app.schemas.studies import FORMAT, Decisions, PackedFile, StudyDocument
from app.schemas.validation import pointer_to, validate
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.datasets import Json
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.named import named_uploads
from app.study import packing
from app.wording import quoted

# All the arrays of one study, unpacked.
_MOST_BYTES = 2 * limits.MAX_UPLOAD_BYTES
_STYLE = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE


class Contents(NamedTuple):
    """As they were given, without defaults."""

    scenario: Json
    decisions: Json


def save_document(
    ctx: Context, scenario: Scenario, decisions: Decisions
) -> tuple[bytes, list[Notice]]:
    """An upload that is gone stays in the scenario by its id, so that the rest is not lost."""
    fields, files, size, warnings = _as_given(scenario), {}, 0, []
    for id, (kind, _) in named_uploads(fields).items():
        table = ctx.uploads(kind.table)
        if (record := table.get(id)) and (arrays := table.arrays(id)):
            packed = {name: packing.pack(array) for name, array in arrays.items()}
            files[id] = {"name": record.name, "summary": record.summary, "arrays": packed}
            size += sum(array.nbytes for array in arrays.values())
        elif id != EXAMPLE_ID:
            message = f"The {kind.noun} {quoted(id)} is gone, so the study only names it."
            warnings.append(Notice(Warn.file_not_saved, message))
    head = {"study": FORMAT, "scenario": fields, "decisions": _as_given(decisions)}
    # Only the part that a person reads is indented.
    text = orjson.dumps(head | {"files": orjson.Fragment(orjson.dumps(files))}, option=_STYLE)
    if len(text) > limits.MAX_UPLOAD_BYTES or size > _MOST_BYTES:
        raise _too_large()
    return text, warnings


def is_study(data: object) -> bool:
    """Anything else is taken for a bare scenario."""
    return isinstance(data, dict) and "study" in data


def open_document(ctx: Context, data: Json) -> Contents:
    """Nothing is stored unless all is in order, and no file is stored a second time."""
    if type(version := data["study"]) is int and version > FORMAT:
        message = f"This study is in format {version}, from a later version of Cellmarket."
        raise InvalidInputError(message, code=Fault.newer_study, pointer="/study")
    document = validate(StudyDocument, data)
    fields, files = _as_given(document.scenario), document.files
    named = named_uploads(fields)
    for id in files.keys() - named.keys():
        message = "The scenario does not use this file."
        raise InvalidInputError(message, pointer=pointer_to(("files", id)))
    if sum(map(packing.packed_bytes, _arrays_of(document))) > _MOST_BYTES:
        raise _too_large()
    read = {id: _unpacked(named[id].kind, id, file) for id, file in files.items()}
    for id, arrays in read.items():
        kind, places = named[id]
        here = datasets.adopt(ctx, kind, id, files[id].name, files[id].summary, arrays)
        for holder, field in places:
            holder[field] = here
        if id in (sources := fields.get("sources", {})):
            sources[here] = sources.pop(id)
    return Contents(fields, _as_given(document.decisions))


def _arrays_of(document: StudyDocument) -> Iterator[Any]:
    return (array for file in document.files.values() for array in file.arrays.values())


def _unpacked(kind: datasets.Kind[Any], id: str, file: PackedFile) -> datasets.Arrays:
    try:
        stored = {"id": id, "name": file.name, "created_at": 0}
        if stored.keys() & file.summary.keys():
            raise ValueError("its summary is wrong")
        kind.reply.model_validate(stored | file.summary)
        summary = orjson.loads(orjson.dumps(file.summary))
        if summary != file.summary:  # Such as NaN, which no store takes.
            raise ValueError("its summary is wrong")
        arrays = {name: packing.unpack(array) for name, array in file.arrays.items()}
        packing.check(kind.noun, summary, arrays)
    except (ValueError, TypeError, zlib.error) as error:
        is_ours = type(error) is ValueError  # Not a library's subclass of it.
        raise InvalidInputError(
            f"The {kind.noun} {quoted(file.name or id)} in this study is damaged"
            f"{f': {error}' * is_ours}. Save the study again, or start from the file itself.",
            code=Fault.damaged_file,
            pointer=pointer_to(("files", id)),
        ) from None
    return arrays


def _as_given(model: Scenario | Decisions) -> Json:
    return model.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def _too_large() -> TooLargeError:
    return TooLargeError(
        f"A study may take {limits.MAX_UPLOAD_BYTES // 2**20} MiB, and its files "
        f"{_MOST_BYTES // 2**20} MiB unpacked. Use smaller files, such as a map cut to a `bbox`.",
        pointer="/files",
    )
