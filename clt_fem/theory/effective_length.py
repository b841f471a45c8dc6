"""The gamma method's reference length for each span and overhang (Popovski and Gagnon)."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicableError
from ..geometry.shapes import TOLERANCE
from .beam_section import BeamSection
from .coupled_beams import CoupledBeams
from .gamma import gamma_section
from .strip import Strip


def _overhangs(strip: Strip) -> Array:
    overhangs = np.zeros(len(strip.bays) - 1, dtype=bool)
    overhangs[0] |= not strip.spring[0]
    overhangs[-1] |= not strip.spring[-1]
    return overhangs


def gamma_beam(strip: Strip, section: BeamSection, lengths: Array) -> CoupledBeams:
    """Return the shear-rigid beam with each bay's effective stiffness."""
    stiffness = np.array([gamma_section(section, length).EI for length in lengths])
    return CoupledBeams(strip, 0.0, stiffness[strip.bay_of_segment], np.inf)


def effective_lengths(strip: Strip, section: BeamSection, rule: str) -> Array:
    """Return each bay's length in mm: l for a single span, 2 l for a cantilever.

    A continuous or clamped span takes 0.8 l, or by the "iterative" rule its longest stretch
    between points of zero moment.
    """
    overhangs = _overhangs(strip)
    # A span is continuous if a moment passes one of its supports to another span, or to a clamp.
    at_supports = np.searchsorted(strip.cuts, strip.bays[1:-1] - TOLERANCE)
    passes = (strip.links[at_supports, 1] > 0) & ~overhangs[:-1] & ~overhangs[1:]
    is_continuous = np.append(passes, False) | np.append(False, passes) | strip.clamped.any()
    lengths = np.diff(strip.bays) * np.where(overhangs, 2.0, np.where(is_continuous, 0.8, 1.0))
    if rule == "simplified":
        return lengths
    for _ in range(100):
        beam = gamma_beam(strip, section, lengths)
        previous = lengths.copy()
        for bay in np.flatnonzero(~overhangs).tolist():
            lengths[bay] = _between_inflections(beam, bay)
        if np.allclose(lengths, previous, rtol=1e-7):
            return lengths
    raise NotApplicableError(
        'the inflection points do not settle; use effective_length = "simplified"'
    )


def _between_inflections(beam: CoupledBeams, bay: int) -> float:
    strip = beam.strip
    segments = np.flatnonzero(strip.bay_of_segment == bay).tolist()
    places = [np.linspace(strip.cuts[s], strip.cuts[s + 1], 1001) for s in segments]
    bend = np.concatenate(
        [beam.evaluate(s, x)[1][1] for s, x in zip(segments, places, strict=True)]
    )
    x = np.concatenate(places)
    before = np.flatnonzero((bend[:-1] > 0) != (bend[1:] > 0))
    zeros = x[before] + np.diff(x)[before] * bend[before] / (bend[before] - bend[before + 1])
    return float(np.diff([x[0], *zeros, x[-1]]).max())
