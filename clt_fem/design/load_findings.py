"""All that a check has to say about the way of its loads into the supports."""

from collections.abc import Sequence

from ..base.findings import Finding
from ..model.case import Case
from .load_balance import lost_load_findings
from .load_paths import (
    direction_findings,
    hanging_findings,
    one_way_wind_findings,
    sitting_load_findings,
)
from .reactions import DesignReaction, anchor_findings


def load_findings(case: Case, reactions: Sequence[DesignReaction]) -> list[Finding]:
    """Return what is lost, what bypasses the panel, and what must be anchored."""
    # A load that sits on the head also hangs from it, which needs saying once.
    bypassing = sitting_load_findings(case) or hanging_findings(case, reactions)
    return [
        *bypassing,
        *direction_findings(case),
        *anchor_findings(reactions),
        *one_way_wind_findings(case),
        *lost_load_findings(case),
    ]
