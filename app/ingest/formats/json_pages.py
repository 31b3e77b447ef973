"""Whether a web service's reply says that it is only one page of the records."""

import re
from collections import Counter
from typing import Any

from app.codes import Warn
from app.ingest.formats.json_batches import Batch, Record
from app.ingest.notes import Note, counted
from app.ingest.vocabulary import VIEWS

# Member names, in lower case and without punctuation: those of ArcGIS, CKAN, WFS and OGC API,
# GeoServer, Opendatasoft, Solr and OData, and the usual ones elsewhere.
_TOTAL = re.compile(
    "total(count|features|results|records|items|elements|rows|hits|entries)?|numbermatched|nhits|numfound"
    "|odatacount|recordstotal"
)
_MORE = re.compile(
    "(odata)?next(url|link|page|pagetoken|token|cursor|recordsurl)?|has(more|next|nextpage)|(is)?truncated"
    "|incompleteresults"
)
_PAGE_COUNT = re.compile("(total)?pages|pagecount|lastpage")
_WRAPPER = re.compile(
    "result|response|properties|(response)?meta(data)?|pag(e|einfo|ing|ination)|links|data"
)
_ADVICE = "Fetch all of them, or use the service's export, before you rely on the result."


def page_notes(envelope: Record, batches: list[Batch]) -> list[Note]:
    """`envelope` is the object around the records."""
    records = max((int(batch.numbers.max()) for batch in batches), default=0)
    said = _members(envelope, depth=2)
    totals = [_number(value) for name, value in said if _TOTAL.fullmatch(name)]
    # Some services count the page, and others the whole.
    total = max([0, *totals, *(_number(value) for name, value in said if name == "count")])
    # CKAN links to a next page even from the last, so a total overrules a link.
    linked = not any(totals) and any(_says_more(name, value) for name, value in said)
    held = f"The file holds {counted(records, 'record')}"
    if total > records and not _is_a_sum(total, batches):
        message = f"{held} of {total:,}: it is one page of a longer reply. {_ADVICE}"
    elif linked or ("exceededtransferlimit", True) in said:
        message = f"{held} and says that there are more: it is one page of a reply. {_ADVICE}"
    elif any(name == "remark" and "error" in str(value) for name, value in said):
        message = f"{held}, but the query ended in an error, so it is incomplete. {_ADVICE}"
    else:
        return []
    return [Note(Warn.one_page, message)]


def _is_a_sum(total: int, batches: list[Batch]) -> bool:
    """Whether a total is that of the records' views, rather than their number."""
    sums: Counter[str] = Counter()
    for batch in batches:
        for name, pieces in batch.pieces.items():
            sums[name] += sum(int(p.values.sum()) for p in pieces if p.values.dtype.is_integer())
    return any(value == total and VIEWS.within(name) for name, value in sums.items())


def _members(record: Record, depth: int) -> list[tuple[str, Any]]:
    found = []
    for key, value in record.items():
        name = re.sub("[^a-z]", "", key[:50].lower())
        if _WRAPPER.fullmatch(name) and isinstance(value, dict) and depth:
            found += _members(value, depth - 1)
        elif name == "links" and isinstance(value, list):
            found += [(str(link.get("rel")), True) for link in value if isinstance(link, dict)]
        else:
            found.append((name, value))
    return found


def _number(value: Any) -> int:
    if isinstance(value, str) and value.isdecimal() and len(value) < 19:
        return int(value)
    return value if type(value) is int and value < 10**19 else 0


def _says_more(name: str, value: Any) -> bool:
    if _PAGE_COUNT.fullmatch(name):
        return _number(value) > 1
    return bool(_MORE.fullmatch(name) and value) and value != "false"
