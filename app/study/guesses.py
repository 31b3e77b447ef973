"""Which of a study's figures are still guesses, as facts take the place of a preset's."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.scenario.presets import PRESETS, Preset
from app.study.assembly import Json
from app.study.files import ReadFile

_PRESETS: dict[str, Preset] = {preset["id"]: preset for preset in PRESETS}
# The guesses that a file settles, beside those whose fields it replaces, by its column's role.
_BY_COLUMN = {"height": "network.site_height_m", "power": "network.tx_power_w"}
# Those that weigh most on the money come first. A section stands for the rest of its fields.
_WORDS = {
    "network.subscribers": "subscribers",
    "economics.gb_per_user": "traffic",
    "economics.backhaul_cost_per_gb": "backhaul cost",
    "economics.surcharge_per_gb": "surcharge",
    "economics": "money figures",
    "costs": "costs",
    "retailers": "retailers' shares",
    "cache.size_gb": "cache size",
    "catalogue.video_size_gb": "video size",
    "catalogue": "catalogue figures",
    "network": "network figures",
}
_MOST_BY_PATH = 2


def unconfirmed(
    guesses: Iterable[str],
    preset: str | None,
    given: Json,
    changes: Iterable[tuple[str, Any]],
    files: Iterable[ReadFile],
    after: Json,
) -> list[str]:
    """The study's and the preset's guesses that nothing states, if only with the same value."""
    of_preset = _PRESETS[preset]["guesses"] if preset else []
    in_source = set(_paths(given))
    stated = {path for name, value in changes for path in _paths({name: value})}
    for file in files:
        columns = file.summary.columns
        stated |= {path for role, path in _BY_COLUMN.items() if getattr(columns, role, None)}
        stated.add(file.kind)
    listed = after.get("retailers")
    if (
        isinstance(listed, list)
        and {f"retailers.{at}.share" for at in range(len(listed))} <= stated
    ):
        stated.add("retailers")
    made_up = dict.fromkeys([*guesses, *(path for path in of_preset if path not in in_source)])
    return [path for path in made_up if path not in stated]


def still_used(guesses: Iterable[str], preset: str | None, given: Json, after: Json) -> list[str]:
    """Without those whose fields have given way to others. A default may be a guess too."""
    gone = {*_paths(given), *_paths(preset_fields(preset))} - set(_paths(after))
    return [path for path in guesses if path not in gone]


def preset_fields(preset: str | None) -> Json:
    return _PRESETS[preset]["scenario"] if preset else {}


def about_hybrid(preset: str, saved: Json, after: Json) -> Notice:
    """What a preset has added to a saved study, which holds only the fields that were given."""
    own, now, added = _paths(saved), _paths(after), _paths(preset_fields(preset))
    if names := [
        f"{path}={value}" if isinstance(value, str) else path
        for path, value in added.items()
        if path not in own and not isinstance(value, dict) and now.get(path) == value
    ]:
        effect = (
            f"The preset {preset} adds made-up values to the saved study, so the answer is that of "
            f"neither: {', '.join(names)}."
        )
    else:
        effect = f"The preset {preset} has no effect, since the saved study overrides all of it."
    return Notice(Warn.preset_under_study, f"{effect} Without a preset, it opens as saved.")


def in_words(guesses: Iterable[str]) -> str:
    """One short sentence."""
    topics: dict[str, list[str]] = {topic: [] for topic in _WORDS}
    for path in guesses:
        topics.setdefault(path if path in _WORDS else path.partition(".")[0], []).append(path)
    names = []
    for topic, paths in topics.items():
        if paths == [topic]:
            names.append(_WORDS.get(topic, topic))
        elif len(paths) > _MOST_BY_PATH:
            names.append(f"{len(paths)} {_WORDS.get(topic, topic)}")
        else:
            names += paths
    return f"Still guesses: {', '.join(names)}."


def _paths(fields: Mapping[str, Any]) -> Json:
    """Every section and field that has a value, by its path."""

    def within(prefix: str, section: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for name, value in section.items():
            if value is not None:
                yield f"{prefix}{name}", value
            if isinstance(value, Mapping):
                yield from within(f"{prefix}{name}.", value)

    return dict(within("", fields))
