"""Small walls for the tests of loads, anchors and cuts."""

from clt_fem import Case

PANEL = {"layup": "30-30-30", "material": "C24", "edge_glued": False, "angle": 90}
FOOT, HEAD = {"y": 0, "type": "pinned"}, {"y": 3000, "type": "simple"}
WIND = {"value": "1 kN/m2", "action": "wind"}
DEAD = {"value": "-5 kN/m", "y": 3000, "direction": "y", "action": "permanent"}
RACKING = {"value": "40 kN", "y": 3000, "direction": "x", "action": "wind"}
WINDOW = {"x": [400, 1400], "y": [900, 2100]}


def codes(verdict):
    return {finding.code: finding.level for finding in verdict.findings}


def wall(length=2400, outline=None, **tables):
    """A wall 3 m high on a coarse mesh, pinned at its foot and propped at its head."""
    shape = {"outline": outline} if outline else {"length": length, "width": 3000}
    given = {
        "panel": PANEL | shape,
        "supports": [FOOT, HEAD],
        "loads": [DEAD],
        "analysis": {"gravity": "-y"},
        "mesh": {"divisions": [4, 4]},
    }
    return Case(**given | tables)
