"""Twisting and in-plane shear of a panel with open joints."""

from ..methods.joint_factors import JointFactors, joint_factors, with_boards
from ..model.case import Case


def joint_test(specimen: Case, board_width: float | None = None, gap: float = 0.0) -> JointFactors:
    """Return k33 and k88 of a case's boards, or of open-jointed ones `board_width` mm wide."""
    layup = specimen.layup.unturned
    if board_width is not None:
        layup = with_boards(layup.with_each(edge_glued=False), board_width, gap)
    return joint_factors(layup)
