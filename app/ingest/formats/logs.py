"""Request logs: the common and combined formats, W3C's (as IIS and CloudFront write it), Squid's.

Each is delimited text that names its columns in its own way, or not at all. So is a server's own
format, which is known by the request and its status on each line.
"""

import re
from dataclasses import replace
from functools import partial

from app.codes import Fault
from app.ingest.formats.decoding import Text
from app.ingest.formats.delimited import delimited_grid
from app.ingest.formats.dialects import Dialect
from app.ingest.formats.grid import Grid
from app.ingest.notes import refusal

_JUDGED_LINES = 20
_FIELDS = re.compile(r"(?m)^#Fields:[ \t]*(.+)")
_DIRECTIVE = re.compile(r"(?m)^#.*")
_COMMON = re.compile(
    r'(?P<before>(?:\S+ +)+?)\[\d[^ \]]{8,30}(?P<zone> [-+]\d{4})?\] +(?:- +)?"[^"]*" +\d{3} +[\d-]'
)
_SQUID = re.compile(r"\d{10}\.\d{3} +\d+ \S+ [A-Z_]+/\d{3} \d+ [A-Z]+ \S")
_SQUID_NAMES = ["time", "elapsed", "client", "status", "bytes", "method", "url"]
_REQUEST = re.compile(
    r'(?m)(?:^| )"?([A-Z]{3,7}) +"?((?:https?://|/)[^\s"]*)(?: HTTP/[\d.]+)?"? +([1-5]\d\d)(?= |$)'
)
_TIME_OR_CLIENT = re.compile(r"\d:\d\d:\d\d|\d\.\d+\.\d+\.\d|\b1\d{9}\b")


def log_grid(text: Text, any_form: bool) -> Grid | None:
    """The log's requests, or None if the text is no log; `any_form` if it need be no usual one."""
    head = text.head(2**16)
    lines = [line for line in head.split("\n") if line.strip() and not line.startswith("#")]
    lines = [_in_plain_fields(line) for line in lines[:_JUDGED_LINES]]
    if head.lstrip().startswith("#") and (fields := _FIELDS.search(head)):
        names = fields[1].split()
        separator = "\t" if any("\t" in line for line in lines) else " "
        dialect = Dialect(separator, partial(_without_directives, names))
    elif len(common := list(filter(None, map(_COMMON.match, lines)))) > len(lines) / 2:
        names, dialect = _common_names(common[0]), Dialect(" ", _in_plain_fields)
    elif sum(bool(_SQUID.match(line)) for line in lines) > len(lines) / 2:
        names, dialect = _SQUID_NAMES, Dialect(" ")
    elif any_form and _has_requests(lines):
        found = filter(None, map(_REQUEST.search, head.split("\n")))
        places = {len(re.findall(r'"[^"]*"|\S+', m.string[: m.start()])) for m in found}
        names, dialect = [], Dialect(" ", str if len(places) == 1 else _requests_alone)
    else:
        return None
    return replace(delimited_grid(text, dialect), format="log", names=names)


def _has_requests(lines: list[str]) -> bool:
    """Whether most lines tell of one request each, with no header above them."""
    single = [bool(_REQUEST.search(line) and _TIME_OR_CLIENT.search(line)) for line in lines]
    if sum(single) <= len(lines) / 2:
        return False
    return single[0] or bool(_TIME_OR_CLIENT.search(lines[0]))


def _requests_alone(lines: str) -> str:
    """The method, path and status, for lines in which they have no fixed place."""
    found = ((line, _REQUEST.search(line)) for line in lines.split("\n"))
    return "\n".join(" ".join(match.groups()) if match else line and "-" for line, match in found)


def _common_names(line: re.Match[str]) -> list[str]:
    """Servers may put more before the client, such as the virtual host."""
    before = len(line["before"].split())
    names = [*[""] * before, "client", "identity", "user"][-before:]
    names += ["time", "zone"] if line["zone"] else ["time"]
    names += [""] if re.search(r'\] +- +"', line[0]) else []
    combined = line.string.count('"') >= 6
    return [*names, "request", "status", "bytes", *(["referer", "agent"] if combined else [])]


def _in_plain_fields(lines: str) -> str:
    """Without escaped quotation marks, or the spaces in a list of forwarding addresses."""
    if "\\" in lines:
        lines = lines.replace("\\\\", "%5C").replace('\\"', "%22")
    return lines.replace(", ", ",")


def _without_directives(names: list[str], lines: str) -> str:
    if "#" not in lines:
        return lines
    if any(fields.split() != names for fields in _FIELDS.findall(lines)):
        message = "The log changes its #Fields line part of the way through. Split it there."
        raise refusal(Fault.several_tables, message)
    return _DIRECTIVE.sub("", lines)
