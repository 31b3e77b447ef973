"""Lengths of time that carry their own units: "1:10:00", "1 h 30 min", "PT4M13S", "2 days"."""

import re

from app.ingest.vocabulary import fold

_UNIT_WORDS = {
    0.001: "ms msec millis millisecond milliseconds millisekunden",
    1.0: "s sec secs second seconds sek sekunden secondes seg segundos secondi sekundy сек 秒 초",
    60.0: "m mn min mins minute minutes minuten minutos minuti minuty мин 分 分钟 分鐘 분",
    3600.0: "h hr hrs hour hours std stunden heure heures horas ore godz ч 小时 小時 時間 시간",
    86400.0: "d day days tag tage jour jours dia dias 天 日",
}
SECONDS_IN = {fold(word): unit for unit, text in _UNIT_WORDS.items() for word in text.split()}

# Hours and minutes, or minutes and seconds: the cell alone does not tell.
SHORT_CLOCK = r"([0-9]{1,12}):([0-5][0-9])"
_CLOCK = re.compile(r"(?:(\d{1,9})(?: days?,? |\.))?(\d{1,12}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_ISO = re.compile(r"p(\d+d)?t((?:[\d.]+[hms])+)")
_PART = r"(\d{1,12}(?:[.,]\d{1,9})?) ?([^\W\d]+)\.?,? ?"
_PARTS = re.compile(rf"(?:{_PART})+")
_BARE_MINUTES = re.compile(r"(?:(?<=\dh)|(?<=\d h)) ?[0-5]\d$")
_MAX_LENGTH = 60


def read_seconds(cell: str, least_parts: int = 1) -> float | None:
    """Ask for two parts where "5m" or "3D" may well be something else."""
    if len(cell) > _MAX_LENGTH:
        return None
    # Four numbers between colons are a timecode, which ends in frames.
    if cell.count(":") == 3:
        cell = cell.rpartition(":")[0]
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(n.replace(",", ".")) for n in clock.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if not re.match(r"\d+[^\d]|[Pp][T\d]", cell):
        return None
    text = _BARE_MINUTES.sub(r"\g<0>m", fold(cell))
    if iso := _ISO.fullmatch(text):
        text, least_parts = "".join(iso.groups("")), 1
    parts = re.findall(_PART, text) if _PARTS.fullmatch(text) else []
    if len(parts) < least_parts or any(unit not in SECONDS_IN for _, unit in parts):
        return None
    return sum(float(number.replace(",", ".")) * SECONDS_IN[unit] for number, unit in parts)
