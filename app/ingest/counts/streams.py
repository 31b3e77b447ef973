"""From the files that were requested to videos: playlists, segments and renditions made one."""

import re
from collections import Counter

import numpy as np
import polars as pl

from app.codes import Warn
from app.core.arrays import Indices
from app.ingest.counts.merging import Repeats, first_positions, merged, places_of
from app.ingest.counts.requests import PAGE_PART, PathRules
from app.ingest.notes import Note, counted, listing, quoted

_SEGMENT = r"(?i)\.(?:ts|m4s|cmf[va])$|/(?:seg|segment|chunk|frag|fragment)[-_]?\d[^/]*$"
_PLAYLIST = r"(?i)\.(?:m3u8|mpd)$"
_MASTER = r"(?i)/master[^/]*\.m3u8$|\.mpd$"
_STREAM_PART = rf"{_SEGMENT}|{_PLAYLIST}|\.(?:aac|vtt)$|/init[^/]*$"
_QUALITY = r"(?:\d{3,4}p\d*|\d+x\d+|\d+k(?:bps)?|low|mid|high|[hs]d)"
_RENDITIONS = rf"(?i)(?:/(?:{_QUALITY}|hls|dash|audio|video))+$"
_IN_WHOLE_FILE = rf"(?i)(?:/{_QUALITY}(/[^/]+)|[-_./]{_QUALITY})(\.(?:mp4|m4v|webm|mkv|mov))$"
# A file's folder, and its name without the rendition, the segment's number and the extension.
_FOLDER_AND_STEM = (
    r"^(.*)/([^/]*?)(?:[-_.](?:\d{3,4}p|\d+k))?"
    r"(?:[-_.]?(?:seg|segment|chunk|frag|init)(?:[-_\d][^/]*)?|[-_.]\d+|\d{3,})?\.\w+$"
)
_FOLDER_AND_NAME = r"^(.*)/([^/]*?)(?:[-_.](?:\d{3,4}p|\d+k))?\.\w+$"
_COMMON_STEM = (
    r"(?i)^(?:chunklist|index|master|manifest|playlist|media|stream|video|audio|main|prog|file"
    r"|filesequence|out|output|)[-_\d]*(?:p|k|index)?$"
)
_BOUNDARY = re.compile(r"(?=[-_./])|(?<=/)|(?<=[^\W\d])(?=\d)")
_LONGEST_PATH = 500
# A viewing fetches its master playlist, and then no more than so many renditions.
_MOST_RENDITIONS = 10


def as_videos(
    files: pl.DataFrame, rules: PathRules, events: bool, notes: list[Note]
) -> tuple[pl.DataFrame, Indices | None]:
    """From a row for each path. A stream has the count of its most requested file.

    If files were joined, also the place of the video that each one's requests count for, or −1.
    """
    paths = files["title"]
    if (events or rules.segments) and (pages := paths.str.contains(PAGE_PART)).any():
        message = (
            f"Counted {counted(int(pages.sum()), 'path')} of pages, scripts or images as videos, "
            f"such as {quoted(paths.filter(pages)[0])}. Remove any that the cache will not hold."
        )
        notes.append(Note(Warn.other_files, message))
    if rules.segments == "separate":
        return files, None
    whole = paths.str.replace(_IN_WHOLE_FILE, "${1}${2}")
    whole = whole.zip_with(whole.is_duplicated(), paths) if (whole != paths).any() else paths
    if rules.segments == "merge":
        streams, stream_of = _joined(files.with_columns(title=whole), whole, "sum")
        videos, video_of = _joined(streams, _videos_of(streams, notes), "max")
        busiest = np.flatnonzero(
            streams["count"].to_numpy() == videos["count"].to_numpy()[video_of]
        )
        leaders = busiest[np.unique(video_of[busiest], return_index=True)[1]]
        places = np.full(streams.height, -1)
        places[leaders] = video_of[leaders]
        return videos, places[stream_of]
    segments = paths.str.contains(_SEGMENT)
    parts, noun = (segments, "segment") if segments.any() else (whole != paths, "rendition")
    if parts.any():
        message = (
            f"Counted {counted(int(parts.sum()), noun)} of streams, such as "
            f"{quoted(paths.filter(parts)[0])}, each as a video of its own. To count whole "
            "videos, set `segments=merge`."
        )
        notes.append(Note(Warn.segments, message))
    return files, None


def _joined(
    files: pl.DataFrame, videos: pl.Series, repeats: Repeats
) -> tuple[pl.DataFrame, Indices]:
    """A row for each video, with the sum of its files' sizes, and each file's place among them."""
    owners = first_positions(videos)
    whole = merged(files.with_columns(title=videos), owners, repeats)
    if "size" in files.columns:
        sums = np.bincount(owners, np.nan_to_num(files["size"].to_numpy()))[np.unique(owners)]
        whole = whole.with_columns(size=np.where(sums > 0, sums, np.nan))
    return whole, places_of(owners)


def _videos_of(files: pl.DataFrame, notes: list[Note]) -> pl.Series:
    """A stream's key is its folder, and its name unless that is one that any stream may have."""
    path, is_list = pl.col("title"), pl.col("title").str.contains(_PLAYLIST)
    whole, cut = map(path.str.extract_groups, (_FOLDER_AND_NAME, _FOLDER_AND_STEM))
    split = pl.when(is_list).then(whole).otherwise(cut)
    folder, stem = pl.col("folder"), pl.col("stem")
    parts = files.select(
        "title", "count", is_list=is_list, folder=split.struct[0], stem=split.struct[1]
    ).with_columns(
        key=pl.when(path.str.contains(_STREAM_PART)).then(
            folder.str.replace(_RENDITIONS, "") + "/" + stem.str.replace(_COMMON_STEM, "")
        ),
        named=path.str.contains(_MASTER),
    )
    streams = parts.drop_nulls("key").group_by("key", "folder", "is_list", maintain_order=True)
    owners = _owners(streams.agg(pl.col("count").max(), pl.col("named").any()))
    videos = parts["key"].replace(owners)
    _point_out_twins(videos.drop_nulls().unique(maintain_order=True), notes)
    return videos.str.strip_suffix("/").replace("", "/").fill_null(files["title"])


def _owners(streams: pl.DataFrame) -> dict[str, str]:
    """Segments belong to the nearest playlist, and playlists to the nearest master playlist.

    A master is known by its name, or by having no segments of its own beside it.
    """
    lists, segments = (
        streams.filter(is_list=kind).drop("is_list").rows() for kind in (True, False)
    )
    heads = {key: key for key, *_ in lists}
    # A playlist speaks for its folder if it is named after it, or like those of other folders.
    stems = Counter(key.rpartition("/")[2] for key in heads)
    folders = Counter(key.rpartition("/")[0] for key in heads)
    for key in list(heads):
        folder, _, stem = key.rpartition("/")
        if folder.endswith("/" + stem) or (stems[stem] > 1 and folders[folder] == 1):
            heads.setdefault(folder + "/", key)
    owners = {key: heads.get(key) or _above(key, heads) for key, *_ in segments}
    beside = {(owners[key], folder) for key, folder, *_ in segments}
    named = {key for key, *_, is_named in lists if is_named}
    leading = named | {key for key, folder, *_ in lists if (key, folder) not in beside}
    masters = {start: key for start, key in heads.items() if key in leading}
    above = {key: _above(key, masters) for key, *_ in lists}
    parents = {owner for key, owner in [*above.items(), *owners.items()] if key != owner} & leading
    above = {
        key: owner
        for key, owner in above.items()
        if key not in named and (key not in parents or owner in named)
    }
    nearest = {key: key for key, *_ in lists} | owners
    owners = {
        key: above.get(head := above.get(owner, owner), head) for key, owner in nearest.items()
    }
    # A stray playlist at the top of a library is requested too seldom to lead all below it.
    fetched, needed = Counter[str](), Counter(owners[key] for key, *_ in lists)
    for key, _, count, _ in lists:
        fetched[key] = max(fetched[key], count)
    for key, _, count, _ in segments:
        needed[owners[key]] = max(needed[owners[key]], count)
    strays = {key for key in parents if needed[key] > _MOST_RENDITIONS * fetched[key]}
    return {
        key: next((head for head in (owner, nearest[key]) if head not in strays), key)
        for key, owner in owners.items()
    }


def _above(key: str, heads: dict[str, str]) -> str:
    """The other playlist whose start the key shares furthest, up to the end of a word."""
    ends = [found.start() for found in _BOUNDARY.finditer(key[:_LONGEST_PATH])]
    found = (heads.get(key[:end], key) for end in reversed(ends))
    return next((head for head in found if head != key), key)


def _point_out_twins(videos: pl.Series, notes: list[Note]) -> None:
    """Without a master playlist, "a/v0, a/v1, b/v0, b/v1" may be renditions or episodes."""
    parts = videos.str.extract_groups(r"^(.+)[-_/]([^-_/]+)/?$").struct.unnest()
    twins = videos.filter(
        parts[:, 0].is_duplicated() & parts[:, 1].is_duplicated() & parts[:, 0].is_not_null()
    )
    if len(twins) > 2:
        message = (
            f"Counted streams such as {listing(twins, 2)} as different videos. If they are "
            "renditions of one, use a log that has the requests for its master playlist too."
        )
        notes.append(Note(Warn.segments, message))
