"""From this format on, a layout's arrays may also hold each site's backhaul cost.

No table changes. The number makes an earlier release refuse the database when it starts, where it
would otherwise fail at each layout with costs.
"""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
