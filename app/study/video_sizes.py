"""A cache in GB, and a viewing report that has neither sizes nor run times."""

from collections.abc import Iterable

from app.codes import Warn
from app.schemas.common import Notice
from app.schemas.scenario.scenario import Scenario
from app.study.assembly import Json, member
from app.study.files import ReadFile

VIDEO_SIZE = "catalogue.video_size_gb"
_OTHER_WAYS = "sizes_gb", "durations_s", "video_duration_s", "bitrate_mbps"


def follow_report(fields: Json, report: ReadFile, guessed_gb: float) -> None:
    """A guessed size gives way to a new report, unless the study would then have none."""
    if not isinstance(catalogue := fields.get("catalogue"), dict):
        return
    catalogue.pop("video_size_gb", None)
    is_needed = member(fields, "cache", "size_gb") and not any(map(catalogue.get, _OTHER_WAYS))
    if is_needed and catalogue.get("id") and not _has_sizes(report):
        catalogue["video_size_gb"] = guessed_gb


def about_sizes(scenario: Scenario, files: Iterable[ReadFile], guesses: list[str]) -> list[Notice]:
    """Asks for the size of a video, for each such report."""
    if not scenario.cache.size_gb:
        return []
    listed = scenario.retailers if isinstance(scenario.retailers, list) else []
    owns = {f"retailers.{at}.catalogue": its.get("catalogue") for at, its in enumerate(listed)}
    reports = {getattr(its.summary, "id", ""): its for its in files if its.kind == "catalogue"}
    notices = []
    for path, catalogue in ({"catalogue": scenario.catalogue} | owns).items():
        if not (catalogue and (report := reports.get(catalogue.id))) or _has_sizes(report):
            continue
        lack = f"{report.name} has no sizes or run times"
        ask = (
            f"How large is a video? Set `{path}.video_size_gb`, or its run time in "
            f"`{path}.video_duration_s`."
        )
        if not catalogue.has_sizes:
            message = f"{lack}, and a cache in GB cannot be priced without them. {ask}"
            notices.append(Notice(Warn.video_size_missing, message))
        elif f"{path}.video_size_gb" in guesses:
            message = (
                f"{lack}, so every video is guessed to take {catalogue.video_size_gb:g} GB. Hits "
                f"and profits depend on it. {ask}"
            )
            notices.append(Notice(Warn.video_size_guessed, message))
    return notices


def _has_sizes(report: ReadFile) -> bool:
    return any(getattr(report.summary, its) for its in ("total_size_gb", "total_duration_hours"))
