"""Floors described once, and typed turned, mirrored, moved or stretched."""

import numpy as np

from clt_fem import Case

KINDS = ("spans", "stub", "skew", "columns", "staggered", "blades", "around", "mixed")


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def wall(*points):
    return {"line": list(points), "type": "simple"}


def pad(x, y, length=200, width=200):
    return {
        "outline": box(x - length / 2, y - width / 2, x + length / 2, y + width / 2),
        "type": "bearing",
    }


def random_plan(seed):
    """Return the outline, supports, joints and openings of a floor of one of the KINDS."""
    random = np.random.default_rng(seed)

    def size(low, high):
        return round(random.uniform(low, high))

    length, width = size(5000, 8000), size(3000, 5000)
    x, y = size(0.35 * length, 0.65 * length), size(0.3 * width, 0.7 * width)
    outline, kind = box(0, 0, length, width), KINDS[seed % len(KINDS)]
    last = length - size(300, 1400) * int(random.integers(2))
    left, right = wall([0, 0], [0, width]), wall([last, 0], [last, width])
    inset, blade = size(120, 700), size(300, 900)
    rows = inset, width - inset
    if kind == "skew":
        outline[2][0] -= size(200, 1800)
    supports = {
        "spans": [left, wall([x, 0], [x, width]), right],
        "stub": [left, right, wall([x, 0], [x, y])],
        "skew": [left, wall(*outline[1:3]), wall([x - 700, 500], [x - size(0, 1400), y + 500])],
        "columns": [pad(a, b) for a in (150, x, last - 150) for b in rows],
        "staggered": [left, right, *(pad(x + size(-700, 700), b) for b in (400, y, width - 400))],
        "blades": [left, *(pad(last - 600, b, blade) for b in rows)],
        "around": [{"line": "outline", "type": "simple"}, pad(x, y)],
        "mixed": [left, wall([0, 0], [x, 0]), *(pad(last - 150, b) for b in rows)],
    }[kind]
    joint = size(0.4 * width, 0.6 * width)
    is_jointed = kind in ("spans", "stub") and random.integers(2)
    joints = [{"line": [[0, joint], [length, joint]]}] if is_jointed else []
    openings = [{"outline": box(500, 900, size(700, 1000), 1150)}] * int(random.integers(2))
    return {"outline": outline, "supports": supports, "joints": joints, "openings": openings}


def typed(plan, degrees=0.0, mirror=False, shift=(0, 0), scale=(1, 1), by_layers=False, **tables):
    """Return a plan as a case. With `by_layers` the layers' angles turn it, and not panel.angle."""
    c, s = np.cos(np.radians(degrees)).round(15), np.sin(np.radians(degrees)).round(15)
    matrix = np.diag(np.multiply(scale, (1, -1 if mirror else 1))) @ [[c, s], [-s, c]]

    def moved(item):
        places = (k for k in ("line", "outline") if isinstance(item.get(k), list))
        return item | {key: (np.array(item[key]) @ matrix + shift).tolist() for key in places}

    loads = [{"value": "1 kPa", "action": "permanent"}, {"value": "3 kPa", "action": "office"}]
    layers = [
        {"thickness": thickness, "angle": 90 * (n % 2) + degrees * by_layers}
        for n, thickness in enumerate((40, 30, 40, 30, 40))
    ]
    panel = {"outline": plan["outline"], "material": "C24", "edge_glued": False}
    defaults = {
        "panel": moved(panel) | {"angle": 0 if by_layers else degrees},
        "layers": layers,
        "loads": [moved(load) for load in plan.get("loads", loads)],
        "mesh": {"refine": 0.3},
        **{key: list(map(moved, plan.get(key, []))) for key in ("supports", "joints", "openings")},
    }
    return Case(**defaults | tables)
