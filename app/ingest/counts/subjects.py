"""The two things that are counted: videos and retailers."""

from dataclasses import dataclass

from app.ingest import vocabulary
from app.ingest.vocabulary import Words


@dataclass(frozen=True, slots=True)
class Subject:
    """What the rows are: a noun for messages, and the words for its names and for its counts."""

    noun: str
    things: Words
    counts: Words

    def names_title(self, name: str) -> bool:
        return vocabulary.TITLE.within(name) or self.things.within(name)

    def names_count(self, name: str) -> bool:
        return self.counts.within(name) or vocabulary.AMOUNT.within(name)


VIDEOS = Subject("video", vocabulary.VIDEO, vocabulary.VIEWS)
RETAILERS = Subject("retailer", vocabulary.RETAILER, vocabulary.SHARES)
