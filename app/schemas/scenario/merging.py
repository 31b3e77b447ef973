"""Changing a scenario's fields: what a new value replaces, and what it must not bring in."""

from collections.abc import Mapping

from app.errors import InvalidInputError
from app.schemas.scenario.caching import SIZE_FIELDS
from app.schemas.scenario.economics import PER_GB, PER_VIDEO

_BY_RATE = "bitrate_mbps", "streams_per_site"
_PAIRS = {
    "network": [("tx_power_w", "tx_power_dbm"), ("user_density", "subscribers")],
    "cache": [("size", "size_gb")],
    "economics": list(zip(PER_VIDEO, PER_GB, strict=True)),
}

# For each field, its own alternatives: the other ways of saying the same thing.
_ALTERNATIVES: dict[str, tuple[str, ...]] = {
    **{
        f"{section}.{name}": (other,)
        for section, pairs in _PAIRS.items()
        for pair in pairs
        for name, other in (pair, pair[::-1])
    },
    "network.sinr_threshold": ("sinr_threshold_db", *_BY_RATE),
    "network.sinr_threshold_db": ("sinr_threshold", *_BY_RATE),
    "network.bitrate_mbps": ("sinr_threshold", "sinr_threshold_db"),
    "network.noise_power_w": ("bandwidth_mhz", "noise_figure_db"),
    "network.bandwidth_mhz": ("noise_power_w",),
    **{
        f"catalogue.{name}": tuple(other for other in SIZE_FIELDS if other != name)
        + (("bitrate_mbps",) if name.endswith("_gb") else ())
        for name in SIZE_FIELDS
    },
}
# Where these are taken away, the paper's default would apply, which is in another unit.
_OVER_A_DEFAULT = [
    *("economics.gb_per_user", "economics.backhaul_cost_per_gb", "cache.size_gb"),
    *("network.subscribers", "network.tx_power_dbm"),
    *("network.sinr_threshold_db", "network.bitrate_mbps"),
]

Fields = Mapping[str, object]


def replaced_by(path: str) -> tuple[str, ...]:
    """The fields of its section that a value at this dotted path takes the place of."""
    return _ALTERNATIVES.get(".".join(path.split(".")[-2:]), ())


def check_change(before: Fields, after: Fields) -> None:
    """Refuse a change to a scenario, in decoded JSON, that brings in a default in other units."""

    def section(fields: Fields, path: str) -> Fields:
        found = fields.get(path.partition(".")[0])
        return found if isinstance(found, dict) else {}

    check_money_unit(section(before, "economics"), section(after, "economics"))
    for path in _OVER_A_DEFAULT:
        names = [path.partition(".")[2], *replaced_by(path)]
        was, now = section(before, path), section(after, path)
        if was.get(names[0]) is not None and all(now.get(name) is None for name in names):
            raise InvalidInputError(
                f"Without it the paper's `{names[1]}` would apply, which is in another unit. Give "
                f"`{names[0]}`, or `{names[1]}` in its place.",
                pointer="/" + path.replace(".", "/"),
            )


def check_money_unit(before: Fields, after: Fields, pointer: str | None = None) -> None:
    """Refuse a change to `economics` that takes only a part of it to the other unit.

    The rest would be left in the old unit, or fall back on the paper's figures per video.
    """
    was, now = ({name for name in its if its[name] is not None} for its in (before, after))
    units = ("video", tuple(PER_VIDEO)), ("GB", PER_GB)
    (old_unit, old), (new_unit, new) = units[::-1] if was.intersection(PER_GB) else units
    pairs = list(zip(old, new, strict=True))
    changed = [(meant, name) for meant, name in pairs if name in now - was]
    # A surcharge may be taken away: its default is the backhaul cost, in either unit.
    needed = was - ({old[-1]} - now)
    missing = [f"`{name}`" for other, name in pairs if other in needed and name not in now]
    if not (changed and missing):
        return
    meant, name = changed[0]
    raise InvalidInputError(
        f"`{name}` is for money per {new_unit}, and this scenario's is per {old_unit}. Did you "
        f"mean `{meant}`? To price per {new_unit} instead, give {' and '.join(missing)} too.",
        pointer=pointer or f"/economics/{name}",
    )
