"""From this format on, a catalogue's arrays and summary may also hold its history of viewing.

No table changes. The number makes an earlier release refuse the database when it starts, where it
would otherwise save studies of dated catalogues that it cannot open.
"""

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    pass
