"""What a study is made of, however Python gave it: read, put together and checked."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from app import limits
from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.presets import PRESETS
from app.schemas.scenario.scenario import Scenario
from app.schemas.uploads.kinds import ID_FIELDS, FileKind
from app.schemas.validation import validate
from app.services.scenario.resolve import retailer_names
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID
from app.services.uploads.named import named_uploads
from app.study.assembly import PRESET_IDS, Json, assemble, member
from app.study.cache_sites import check_same_sites, site_labels
from app.study.decisions import LIST_NOTE, checked, follow_retailers, in_order
from app.study.files import File, ReadFile, read_bytes, read_file
from app.study.leftovers import follow_agreed, follow_costs, follow_site_list
from app.study.memory import MemoryContext
from app.study.python_values import explained, plain
from app.study.scenario_file import decoded

_KINDS = {path: kind for kind, path in ID_FIELDS.items()}
_ABOUT_SIZES = Warn.video_size_guessed, Warn.video_size_missing


class Inputs(NamedTuple):
    fields: Json
    """The scenario as it was given, without its defaults."""
    scenario: Scenario
    decisions: Json
    files: list[ReadFile]
    doubts: list[Notice]
    """About the scenario's own file, and about how it was put together."""
    ctx: MemoryContext


def gather(
    source: Any,
    preset: str | None,
    files: Mapping[FileKind, Any],
    own_catalogues: Mapping[str, Any],
    changes: Iterable[tuple[str, Any]],
    decisions: Json,
) -> Inputs:
    """`source` is a path, a mapping, a preset's id, the inputs of another study, or None."""
    ctx, settled, doubts, lists = MemoryContext(), {}, [], []
    if isinstance(source, Inputs):
        if preset is not None:
            raise InvalidInputError("A preset starts a study: give it to a new one.")
        ctx.include(source.ctx)
        lists = [file for file in source.files if file.kind == "retailers"]
        source, settled, doubts = source.fields, source.decisions, source.doubts
    elif isinstance(source, str) and source in PRESET_IDS:
        named = PRESETS[PRESET_IDS.index(source)]
        source, settled = named["scenario"], {"guesses": named["guesses"]}
    elif isinstance(source, str | os.PathLike):
        source, doubts = _from_file(os.fspath(source))
    elif isinstance(source, Scenario):
        source = source.model_dump(exclude_unset=True)
    read = {kind: _read(ctx, kind, its, kind) for kind, its in files.items() if its is not None}
    own = {name: _read(ctx, "catalogue", its, name) for name, its in own_catalogues.items()}
    pairs = [
        (path, (site_labels if path == "cache.sites" else plain)(its)) for path, its in changes
    ]

    with explained():
        if not isinstance(source := plain(source), dict | None):
            raise InvalidInputError("Give a path, a dictionary, a preset's name or a study.")
        if is_saved := source and "study" in source:
            from app.study.document import open_document

            source, settled = open_document(ctx, source)
        settled = {name: value for name, value in settled.items() if name not in decisions}
        before = (source or {}).get("retailers")
        is_followed = preset or settled.keys() & {"guesses", "agreed"}
        # Assembling changes the source's inner sections in place.
        given = plain(source or {}) if is_followed else {}
        fields = assemble(preset, source, read.values(), pairs, own)
        if is_followed:
            earlier = settled.get("guesses", ())
            settled["guesses"] = _guesses(earlier, preset, given, pairs, read, fields)
        if preset and is_saved:
            from app.study.guesses import about_hybrid

            doubts = [*doubts, about_hybrid(preset, given, fields)]
        scenario = validate(Scenario, fields)
        if "retailers" in read or "retailers" in dict(pairs):
            settled, lost = follow_retailers(settled, before, fields.get("retailers"))
            lists = [read["retailers"]] if "retailers" not in dict(pairs) else []
            settled["notes"] += [LIST_NOTE + its.message for one in lists for its in one.warnings]
            doubts = doubts + lost
        settled = checked(settled | in_order(decisions, retailer_names(scenario)))
        used = _used(ctx, fields, [*read.values(), *own.values()])
        check_same_sites(ctx, source or {}, fields)
        doubts = follow_costs(doubts, source or {}, scenario, dict(pairs))
        doubts = follow_site_list(doubts, ctx, source or {}, scenario)
        signed = any(settled.get("agreed", {}).values())
        doubts = follow_agreed(doubts, given, fields, signed)
        doubts = [its for its in doubts if its.code not in _ABOUT_SIZES]
        if used:
            from app.study.video_sizes import about_sizes

            doubts += about_sizes(scenario, used, settled.get("guesses", []))
        return Inputs(fields, scenario, settled, used + lists, doubts, ctx)


def _guesses(
    earlier: Iterable[str],
    preset: str | None,
    source: Json,
    changes: list[tuple[str, Any]],
    read: Mapping[FileKind, ReadFile],
    fields: Json,
) -> list[str]:
    """Those that are left. A guessed size of the videos stays in `fields` while it is needed."""
    from app.study.guesses import preset_fields, still_used, unconfirmed
    from app.study.video_sizes import VIDEO_SIZE, follow_report

    guesses = unconfirmed(earlier, preset, source, changes, read.values(), fields)
    if VIDEO_SIZE in guesses and "catalogue" in read:
        sizes = (
            member(its, "catalogue", "video_size_gb") for its in (source, preset_fields(preset))
        )
        if size := next(filter(None, sizes), None):
            follow_report(fields, read["catalogue"], size)
    return still_used(guesses, preset, source, fields)


def _from_file(path: str) -> tuple[Json, list[Notice]]:
    if path.isalpha() and not os.path.exists(path):
        raise InvalidInputError(f"{path} is no file, and no preset: {', '.join(PRESET_IDS)}.")
    with explained(path, is_upload=False):
        return decoded(read_bytes(path, limits.MAX_UPLOAD_BYTES))


def _read(ctx: MemoryContext, kind: FileKind, given: Any, role: str) -> ReadFile:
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
        path = kind.field[1:].replace("/", ".")
        name = _KINDS[path]
        if id in ctx.held[kind.table]:
            if id not in known:
                summary = datasets.get(ctx, kind, id)
                known[id] = ReadFile(name, summary.name or id, summary, ctx)
            found.append(known[id])
        elif id != EXAMPLE_ID:
            is_own = name == "catalogue" and places[0][0] is not fields.get("catalogue")
            what = "A retailer's catalogue" if is_own else path
            file = f' ("{sources[id]}")' if id in (sources := fields.get("sources") or {}) else ""
            raise InvalidInputError(
                f"{what} names an upload on a server{file}. Give its file with "
                f"`{'own_catalogues' if is_own else name}`.",
                pointer="",
            )
    return found
